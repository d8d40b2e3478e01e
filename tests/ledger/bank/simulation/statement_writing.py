"""Spells the bank's entries as camt.053, GPC or MT940.

Each text ends in the entry's number, as in "#12". The clerk quotes it when asking the bank what a
line was. It means nothing to the book.
"""

import datetime as dt
from typing import NamedTuple

from tests.ledger.bank.simulation.true_bank import FUND, Booking, Shown, in_crowns
from tests.ledger.reading.bank.sample_statements import camt, money, tag, unsigned


class Extract(NamedTuple):
    """The entries of one statement. It opens at the end of `since`, or during that day."""

    since: dt.date
    until: dt.date
    opening: int
    bookings: list[Booking]

    @property
    def closing(self):
        return self.opening + sum(each.amount for each in self.bookings)


def _as_one_line(booking):
    shown = booking.parts[0].shown if len(booking.parts) == 1 else Shown(file=booking.file)
    return shown._replace(text=f"{shown.text} #{booking.number}".strip())


def _flat_lines(extract, bank):
    """Yields the entries for a format with no details. It shows a batch whole, or its payments."""
    for booking in extract.bookings:
        if len(booking.parts) > 1 and bank.sometimes(0.3, "batch shown payment by payment"):
            yield from (Booking(part.number, part.day, [part]) for part in booking.parts)
        else:
            yield booking


def as_camt(extract, bank):
    balances = (
        tag(
            "Bal", tag("Tp/CdOrPrtry/Cd", kind) + money(in_crowns(amount)) + tag("Dt/Dt", str(date))
        )
        for kind, amount, date in (
            ("OPBD", extract.opening, extract.since),
            ("CLBD", extract.closing, extract.until),
        )
    )
    has_one_reference = bank.sometimes(0.3, "statement that repeats one reference")
    entries = (
        _camt_entry(each, "1" if has_one_reference else bank.chance.choice(["", str(n)]), bank)
        for n, each in enumerate(extract.bookings, 1)
    )
    head = tag("Id", "1") + tag("Acct/Id/IBAN", FUND)
    body = tag("Stmt", head + "".join((*balances, *entries)))
    return camt(body, version=bank.chance.choice([2, 4, 8, 13]))


def _camt_entry(booking, reference, bank):
    details, more = "".join(map(_camt_detail, booking.parts)), ""
    if len(booking.parts) > 1:
        if bank.sometimes(0.5, "batch shown whole"):
            details, more = "", _charges(sum(p.charge for p in booking.parts), "true")
            more += tag("AddtlNtryInf", f"#{booking.number}")
        else:
            bank.happened["batch shown with details"] += 1
        about = tag("PmtInfId", booking.file) + tag("NbOfTxs", str(len(booking.parts)))
        details = tag("Btch", about) + details
    return tag(
        "Ntry",
        money(in_crowns(booking.amount))
        + tag("RvslInd", "true" * (booking.parts[0].shown.mark == "reversal"))
        + tag("Sts", "BOOK")
        + tag("BookgDt/Dt", str(booking.day))
        + tag("AcctSvcrRef", reference)
        + tag("NtryDtls", details)
        + more,
    )


def _charges(amount, is_included):
    record = money(in_crowns(amount)) + tag("ChrgInclInd", is_included)
    return tag("Chrgs/Rcrd", record) if amount else ""


def _camt_detail(movement):
    shown, role = movement.shown, "Dbtr" if movement.amount > 0 else "Cdtr"
    symbols = [shown.symbol and f"VS:{shown.symbol}", "KS:5" * (shown.mark == "symbol")]
    is_slovak = shown.account.startswith("SK") and shown.symbol
    ids = tag("PmtInfId", shown.file) + tag("InstrId", shown.order if is_slovak else "")
    ids += tag("EndToEndId", f"/VS{shown.symbol}/SS/KS" if is_slovak else shown.order)
    return tag(
        "TxDtls",
        tag("Refs", ids)
        + tag("AmtDtls/TxAmt", unsigned(in_crowns(movement.amount)))
        + _charges(movement.charge, "true")
        + _charges(movement.charge_beside, "false")
        + tag(f"RltdPties/{role}Acct/Id/IBAN", shown.account)
        + tag(
            "RmtInf",
            tag("Ustrd", f"{shown.text} #{movement.number}")
            + "".join(tag("Strd/CdtrRefInf/Ref", each) for each in symbols),
        )
        + tag("RtrInf/Rsn/Cd", "AC04" * (shown.mark == "reason")),
    )


def as_gpc(extract, bank):
    balances = "".join(f"{each:014}+" for each in (extract.opening, extract.closing))
    dates = f"{extract.since:%d%m%y}{balances}{'0' * 30}001{extract.until:%d%m%y}"
    records = [f"074{FUND[8:]}{'Sample Fund':20}{dates}{'':14}"]
    for booking in _flat_lines(extract, bank):
        shown = _as_one_line(booking)
        other = shown.account if shown.account.startswith("CZ") else "0" * 24
        code = 4 if shown.mark == "reversal" else 2 if booking.amount > 0 else 1
        constant = 5 if shown.mark in ("reason", "symbol") else 0
        records.append(
            f"075{FUND[8:]}{other[8:]}{1:013}{abs(booking.amount):012}{code}{shown.symbol:0>10}00"
            f"{other[4:8]}{constant:04}{0:016}{shown.text:20}00203{booking.day:%d%m%y}"
        )
    return "".join(f"{record}\r\n" for record in records).encode("cp1250")


def as_mt940(extract, bank):
    def figure(amount):
        return str(in_crowns(abs(amount))).replace(".", ",")

    lines = [":20:SAMPLE", f":25:{FUND}", ":28C:1/1"]
    lines.append(f":60F:C{extract.since:%y%m%d}CZK{figure(extract.opening)}")
    for booking in _flat_lines(extract, bank):
        shown = _as_one_line(booking)
        mark = "RD" if shown.mark == "reversal" else "C" if booking.amount > 0 else "D"
        kind = "NRTI" if shown.mark in ("reason", "symbol") else "NTRF"
        lines.append(f":61:{booking.day:%y%m%d%m%d}{mark}{figure(booking.amount)}{kind}NONREF//1")
        labelled = {
            "EREF": shown.order,
            "PREF": shown.file,
            "IBAN": shown.account,
            "REMI": f"{shown.symbol and 'VS' + shown.symbol} {shown.text}".strip(),
        }
        fields = [f"/{label}/{text}" for label, text in labelled.items() if text]
        lines.append(":86:" + "\r\n".join(fields))
    lines += [f":62F:C{extract.until:%y%m%d}CZK{figure(extract.closing)}", "-"]
    return "".join(f"{line}\r\n" for line in lines).encode()


FORMATS = {"camt.053": as_camt, "GPC": as_gpc, "MT940": as_mt940}
