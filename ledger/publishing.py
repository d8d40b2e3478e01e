"""The part of `Ledger` that makes documents."""

from ledger.figures import Figures


class Publishing(Figures):
    pass
