"""Line charts. Matplotlib draws the lines and the template sets the labels, as ordinary text.

So no text passes through matplotlib, and none of the machine's fonts can shape a chart.
"""

import datetime as dt
import io
import threading
from collections.abc import Callable, Sequence
from decimal import Decimal

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from events.money import EXACT
from ledger.documents.spelling import Spelling, decimals_of
from ledger.documents.typesetting import Data

_NAVY, _GOLD, _GRID = "#16324f", "#a9823c", "#dde1e6"
_INCHES = (6.4, 1.8)
_MOST_DATES = 7
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600)
_FEWEST_DAYS_FOR_MONTHS = 80

# Matplotlib's settings are global. These replace the user's, and fix the ids within the SVG.
_STYLE: list[str | dict[str, str]] = ["default", {"svg.hashsalt": "feeledger"}]
_STYLE_IN_USE = threading.Lock()


def line_chart(
    dates: Sequence[dt.date],
    line: Sequence[Decimal],
    spell: Spelling,
    beside: Sequence[Decimal] = (),
) -> Data:
    """`line` over time. `beside` is a second line on the same scale.

    Labels come with their place, as a share of the width or the height.
    """
    days, heights = [date.toordinal() for date in dates], [float(each) for each in line]
    others = [float(each) for each in beside]
    levels = _levels(heights + others)
    low, high = float(levels[0]), float(levels[-1])
    left, right = (days[0], days[-1]) if days[0] < days[-1] else (days[0] - 1, days[0] + 1)
    svg = io.StringIO()
    with _STYLE_IN_USE, matplotlib.style.context(_STYLE):
        figure = Figure(figsize=_INCHES)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(low, high))
        axes.set_axis_off()
        axes.hlines([float(level) for level in levels], left, right, _GRID, linewidth=0.5, zorder=0)
        axes.fill_between(days, heights, max(low, 0), color=_NAVY, alpha=0.07, linewidth=0)
        if others:
            axes.plot(days, others, color=_GOLD, linewidth=1.1)
        axes.plot(days, heights, color=_NAVY, linewidth=1.2, marker="o" if left < days[0] else "")
        figure.savefig(svg, format="svg", metadata={"Date": None})
    places = max(map(decimals_of, levels))
    return {
        "svg": svg.getvalue(),
        "levels": [((float(y) - low) / (high - low), spell.number(y, places)) for y in levels],
        "dates": [
            ((date.toordinal() - left) / (right - left), label)
            for date, label in _date_marks(dates[0], dates[-1], spell)
        ],
    }


def _levels(heights: Sequence[float]) -> list[Decimal]:
    """Round levels that take in every height, with a little room for the line's thickness."""
    low, high = min(heights), max(heights)
    room = max((high - low) / 100, abs(high) / 1000) or 1
    locator = MaxNLocator(6, steps=[1, 2, 2.5, 5, 10])
    ticks = locator.tick_values(low - room if low else 0, high + room)
    noise = (ticks[1] - ticks[0]) / 1000
    return [Decimal(f"{y:.9g}" if abs(y) > noise else 0).normalize(EXACT) for y in ticks]


def _date_marks(first: dt.date, last: dt.date, spell: Spelling) -> list[tuple[dt.date, str]]:
    if (days := (last - first).days) < _FEWEST_DAYS_FOR_MONTHS:
        marks = [first + dt.timedelta(n) for n in range(0, days + 1, days // _MOST_DATES + 1)]
        return [(mark, spell.short_day(mark)) for mark in marks]
    months = range(first.year * 12 + first.month - (first.day == 1), last.year * 12 + last.month)
    step = next(step for step in _MONTH_STEPS if len(months) <= step * _MOST_DATES)
    label: Callable[[dt.date], str] = spell.short_month if step < 12 else lambda day: str(day.year)
    marks = [dt.date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
    return [(mark, label(mark)) for mark in marks]
