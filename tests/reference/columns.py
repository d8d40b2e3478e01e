"""Generates the tables of output columns.

A listing's row type declares what its columns mean. The other commands' meanings are here, and
their columns and order come from the tables that those commands write.
"""

from ledger import (
    Change,
    Checkpoint,
    Difference,
    Figure,
    Finding,
    FundSummary,
    Impact,
    LogEntry,
    PriceError,
    Role,
    Status,
    Step,
)
from ledger.output.listings import LISTINGS
from ledger.output.table import columns_of
from projections.views.figures.rows import Money, Units
from tests.reference import table

_KINDS = {Money: "money", Units: "units"}
_SHARED = {
    "investor": "The investor's id.",
    "class": "The class; empty for the standard one.",
    "currency": "The fund's currency.",
    "last_valuation": "The last valuation day.",
    "net_assets": "The fund's value after fees on that day.",
    "pending_orders": "How many orders are waiting to deal.",
    "open_balances": "How many balances `owed` lists as not zero.",
    "owed_by_fund": "The sum of what the fund owes.",
    "suspended_from": "The date of a suspension of dealing that has not ended.",
    "owed_to_fund": "The sum of what the fund is owed.",
}
# For each command: its row type, what a row is, and the meanings that are not shared.
OTHERS = {
    "status": (
        Status,
        "It gives one row. That also has a column for each term in force, starting with `name` and "
        "`currency`. Investors' own terms are under `own_terms`.",
        {
            "next_amendment": "The date of the next amendment that is not yet fully in force.",
            "launch": "The fund's first day.",
            "open_period": "The fee period that has not closed yet.",
            "price": "The unit price on the last valuation day; empty with several classes.",
            "investors": "How many investors hold a stake.",
            "seq": "The number of the last event in the log.",
            "hash": "That event's hash.",
            "recorded_at": "When that event was recorded, in UTC.",
        },
    ),
    "explain": (
        Step,
        "A row is one step in working out an investor's fees.",
        {
            "date": "The valuation day.",
            "step": "The step's name.",
            "value": "Its result.",
            "working": "How the result was reached.",
            "refs": "The refs of the events that it uses, with spaces between them.",
        },
    ),
    "report": (
        Figure,
        "A row is one figure of a published method.",
        {
            "figure": "Which figure this is.",
            "period": "The period that it covers, if it has one.",
            "name": "What it is of, such as a holding, where a figure has several rows.",
            "start": "The first date that it used.",
            "end": "The last date that it used.",
            "value": "The figure; empty if it cannot be worked out.",
            "unit": "What the value is measured in.",
            "note": "Why there is no value, or a remark on it.",
        },
    ),
    "log": (
        LogEntry,
        "A row is one event, in the order recorded. Withdrawn events are listed too.",
        {
            "seq": "The event's number: 1, 2, 3 and so on.",
            "recorded_at": "When it was recorded, in UTC.",
            "posted_by": "Who posted it.",
            "batch": "The number of the post that brought it.",
            "ref": "Its ref, which is unique.",
            "date": "Its own date.",
            "type": "Its type.",
            "investor": "The investor whom it names, if any.",
            "amount": "Its amount, if any. An order's may be `all` or a percentage.",
            "withdraws": "The ref of the event that it voids or replaces.",
            "withdrawn_by": "The ref of the event that voided or replaced it.",
            "restatement": "The reason given for its post, if that was a restatement.",
            "accepted_move": "Whether it is a valuation that was accepted over `max_move`.",
            "source_file": "The file that it came from.",
            "source_row": "Its row in that file.",
            "source_sha256": "That file's SHA-256.",
            "event": "The whole event as JSON, as it was hashed.",
            "hash": "The hash of the log up to and including it.",
        },
    ),
    "diff": (
        Change,
        "A row is one figure that differs between two states of knowledge.",
        {
            "date": "The figure's day.",
            "ref": "The deal's ref, if the figure is a deal's.",
            "figure": "Which figure differs.",
            "before": "Its earlier value; empty if it did not exist.",
            "after": "Its later value; empty if it no longer exists.",
            "difference": "`after` less `before`.",
        },
    ),
    "diff --prices": (
        PriceError,
        "A row is one unit price that differs.",
        {
            "date": "The valuation day.",
            "before": "The earlier price.",
            "after": "The later price; empty if the day no longer has one.",
            "error": "`before` / `after` - 1, as a percentage.",
            "material": "Whether it reaches `error_threshold`; empty without that term.",
            "deals": "How many deals were struck at the earlier price.",
        },
    ),
    "diff --summary": (
        Impact,
        "A row is what the differences add up to for one investor.",
        {
            "management_fee_change": "Management fees charged after, less before.",
            "performance_fee_change": "Performance fees charged after, less before.",
            "entry_charge_change": "Entry charges after, less before.",
            "overcharged": "Fees and entry charges charged before, less after; may be negative.",
            "owed_to_investor": "Their balance under `posted`; else the change in deals' cash.",
            "post_fee_nav_change": "The post-fee NAV after, less before.",
            "accrued_fee_change": "Fees accrued and not yet charged after, less before.",
        },
    ),
    "reconcile": (
        Difference,
        "A row is a figure on which the two sides differ, or a row that one side lacks.",
        {
            "date": "The figure's day.",
            "figure": "Which figure differs.",
            "theirs": "The value in their file.",
            "ours": "The value in the book.",
            "difference": "`theirs` less `ours`.",
            "note": "A remark, such as which side lacks the row.",
            "step": "A guess at the step of `explain` where the two sides part.",
        },
    ),
    "verify": (
        Finding,
        "A row is one fault. With several books, a last column `book` says whose it is.",
        {
            "check": "`file`, `schema`, `chain`, `checkpoint`, `signature`, `figures`, `cache` "
            "or `people`.",
            "seq": "The number of the event at fault, if it is one event.",
            "message": "What is wrong.",
        },
    ),
    "checkpoint": (
        Checkpoint,
        "It gives one row.",
        {
            "seq": "The number of the last event that it covers.",
            "hash": "That event's hash.",
            "digest": "The SHA-256 of the figures that were final then.",
        },
    ),
    "funds": (
        FundSummary,
        "A row is one book.",
        {
            "book": "Its path or URL.",
            "name": "The fund's name.",
            "problem": "Why the book cannot be read. It then has no figures.",
        },
    ),
    "roles": (
        Role,
        "A row is one login's role in one fund.",
        {
            "fund": "The fund's name on the server.",
            "login": "The server's login.",
            "role": "`owner`, `poster` or `auditor`.",
            "through": "The role whose member the login is, if its rights come from that.",
        },
    ),
}


def _columns(shown):
    rows = (
        [f"`{name}`", _KINDS.get(type(column), ""), column.meaning]
        for name, column in shown.columns.items()
    )
    return table(["Column", "In", "Meaning"], list(rows))


def _listing_sections():
    described = {}  # the first command that has each row type
    for listing in LISTINGS:
        key = ", ".join(f"`{column}`" for column in listing.key)
        commands = {listing.name: (listing, f"{listing.help} A row is identified by {key}.")}
        for switch in (each for each in listing.filters if each.shows):
            commands[f"{listing.name} --{switch.name}"] = switch.shows, switch.help
        for command, (shown, purpose) in commands.items():
            first = described.setdefault(shown.row, command)
            same = f"The columns are those of [`{first}`](#{first.replace(' ', '-')}).\n"
            yield command, purpose, _columns(shown) if first == command else same


def _other_sections():
    for command, (row_type, purpose, own) in OTHERS.items():
        names = [name for name in columns_of(row_type) if name != "terms"]
        assert set(own) <= set(names), command
        rows = [[f"`{name}`", (_SHARED | own)[name]] for name in names]
        yield command, purpose, table(["Column", "Meaning"], rows)


def tables():
    sections = [*_listing_sections(), *_other_sections()]
    return "\n".join(f"## {command}\n\n{purpose}\n\n{body}" for command, purpose, body in sections)
