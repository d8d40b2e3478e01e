"""Draws line charts. Matplotlib draws the lines, and the template sets the labels as text.

So no text passes through matplotlib, and none of the machine's fonts can shape a chart.
"""

import datetime as dt
import io
import threading
from collections.abc import Sequence
from decimal import Decimal

import matplotlib.style
from matplotlib.figure import Figure

from events.money import decimals_of
from ledger.documents.typesetting import Data
from ledger.output.axes import round_dates, round_levels
from ledger.output.spelling import Spelling

_NAVY, _GOLD, _GRID = "#16324f", "#a9823c", "#dde1e6"
_INCHES = (6.4, 1.8)
_MOST_DATES = 7

# Matplotlib's settings are global. These replace the user's, and fix the ids within the SVG.
_STYLE: list[str | dict[str, str]] = ["default", {"svg.hashsalt": "feeledger"}]
_STYLE_IN_USE = threading.Lock()


def line_chart(
    dates: Sequence[dt.date],
    line: Sequence[Decimal],
    spell: Spelling,
    beside: Sequence[Decimal] = (),
) -> Data:
    """Returns a chart of `line` over time, with `beside` as a second line on the same scale.

    Labels come with their place, as a share of the width or the height.
    """
    days = [date.toordinal() for date in dates]
    levels = round_levels(min([*line, *beside]), max([*line, *beside]))
    marks, grain = round_dates(dates[0], dates[-1], _MOST_DATES)
    label = {"day": spell.short_day, "month": spell.short_month}.get(grain, lambda day: f"{day:%Y}")
    low, high = float(levels[0]), float(levels[-1])
    left, right = (days[0], days[-1]) if days[0] < days[-1] else (days[0] - 1, days[0] + 1)
    places = max(map(decimals_of, levels))
    return {
        "svg": _draw(days, line, beside, levels, (left, right)),
        "levels": [((float(y) - low) / (high - low), spell.number(y, places)) for y in levels],
        "dates": [((day.toordinal() - left) / (right - left), label(day)) for day in marks],
    }


def _draw(
    days: Sequence[int],
    line: Sequence[Decimal],
    beside: Sequence[Decimal],
    levels: Sequence[Decimal],
    edges: tuple[int, int],
) -> str:
    """Returns the lines as SVG, over a grid line at each of `levels`."""
    heights, others, grid = ([*map(float, each)] for each in (line, beside, levels))
    svg = io.StringIO()
    with _STYLE_IN_USE, matplotlib.style.context(_STYLE):
        figure = Figure(figsize=_INCHES)
        axes = figure.add_axes((0, 0, 1, 1), xlim=edges, ylim=(grid[0], grid[-1]))
        axes.set_axis_off()
        axes.hlines(grid, *edges, _GRID, linewidth=0.5, zorder=0)
        axes.fill_between(days, heights, max(grid[0], 0), color=_NAVY, alpha=0.07, linewidth=0)
        if others:
            axes.plot(days, others, color=_GOLD, linewidth=1.1)
        marker = "o" if days[0] == days[-1] else ""
        axes.plot(days, heights, color=_NAVY, linewidth=1.2, marker=marker)
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return svg.getvalue()
