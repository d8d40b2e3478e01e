"""Defines what an auditor gets: entries of the log, checkpoints, and a verification's findings."""

import datetime as dt
import json
from decimal import Decimal

from attrs import asdict, frozen

from events.model import Event


@frozen
class LogEntry:
    """Holds an event, and who posted it from where. `withdrawn_by` voided or replaced it."""

    seq: int
    recorded_at: dt.datetime
    posted_by: str
    batch: int
    ref: str
    date: dt.date
    type: str
    investor: str
    amount: Decimal | str | None
    withdraws: str
    withdrawn_by: str
    restatement: str
    accepted_move: bool
    source_file: str
    source_row: int | None
    source_sha256: str
    event: Event
    hash: str


@frozen
class Checkpoint:
    """Holds what an auditor keeps: a point of the log, and a digest of its final figures."""

    seq: int
    hash: str
    digest: str  # of the figures that were final at `seq`

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=2) + "\n"


@frozen
class Finding:
    """Holds one fault that `verify` found."""

    check: str  # file, schema, chain, event, checkpoint, signature, figures, cache or people
    seq: int | None
    message: str


@frozen
class Restatement:
    """Describes a post, of events `first_seq` to `seq`, that changed a checkpoint's figures."""

    first_seq: int
    seq: int
    recorded_at: dt.datetime
    posted_by: str
    changed_from: dt.date  # the first fee day that it changed
    reason: str


@frozen
class Verification:
    """Says what was checked, up to event `seq`, and what was found."""

    findings: tuple[Finding, ...]
    seq: int
    hash: str
    valuation_days: int
    rows: int
    restatements: tuple[Restatement, ...] = ()  # since the checkpoint. They are no findings
    signed_by: str | None = None
    notices: tuple[str, ...] = ()  # what was set aside or not restored. They are no findings either
    set_aside: tuple[int, ...] = ()  # the numbers of the rows that count for nothing

    @property
    def ok(self) -> bool:
        return not self.findings


@frozen
class Role:
    """Says what one login may do to a fund on a server."""

    fund: str
    login: str
    role: str  # owner, poster or auditor
    through: str = ""  # the role whose member it is, if its rights come from that


@frozen
class FundSummary:
    """Says where one book of many stands. If it cannot be read, `problem` says why."""

    book: str
    name: str = ""
    currency: str = ""
    last_valuation: dt.date | None = None
    net_assets: Decimal | None = None
    pending_orders: int | None = None
    open_balances: int | None = None  # how many
    owed_by_fund: Decimal | None = None
    owed_to_fund: Decimal | None = None
    problem: str = ""
