"""What needs doing in a fund on a given day."""

import datetime as dt

from projections.engine.clocks import Period, period_of
from projections.views.status import Status


def period_valued(status: Status) -> Period | None:
    """That of the last valuation day, open or closed."""
    last = status.last_valuation
    return period_of(last, status.terms) if last else None


def period_to_close(status: Status, today: dt.date) -> Period | None:
    """The open period, once it is over or has been valued on its last weekday."""
    period = period_valued(status)
    if period is None or status.last_valuation is None or period.name != status.open_period:
        return None
    return period if today > period.last or status.last_valuation >= period.last_weekday else None
