"""A bank that keeps the true ledger, carries out payment files, and shows less than it knows.

Amounts are in hundredths, and positive for money that reaches the fund.
"""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import count
from typing import NamedTuple
from xml.etree.ElementTree import fromstring

from schwifty import IBAN


def czech_iban(number):
    """Returns the sample account with the first number from there that passes the Czech check."""
    weights = (6, 3, 7, 9, 10, 5, 8, 4, 2, 1)
    while sum(int(digit) * w for digit, w in zip(f"{number:010}", weights, strict=True)) % 11:
        number += 1
    return str(IBAN.generate("CZ", "0800", str(number)))


class Person(NamedTuple):
    iban: str
    symbol: str


FUND, SAVINGS = czech_iban(100100), czech_iban(100200)
MANAGER = ""
PEOPLE = {
    MANAGER: Person(czech_iban(200000), "700100"),
    "ANNA": Person(czech_iban(200100), "700101"),
    "BORIS": Person(czech_iban(200200), ""),
    "CYRIL": Person(czech_iban(200300), "700103"),
    "DANA": Person(czech_iban(200300), "700104"),  # shares CYRIL's account
    "EMIL": Person("SK3112000000198742637541", "700105"),
}
INVESTORS = [who for who in PEOPLE if who != MANAGER]
STRANGERS = [czech_iban(number) for number in (300100, 300200)]
SUPPLIERS = [czech_iban(number) for number in (400100, 400200)]


def in_crowns(amount):
    return Decimal(amount).scaleb(-2)


def in_hundredths(amount):
    return int(Decimal(amount).scaleb(2))


class Shown(NamedTuple):
    """What a statement can say of a movement, if its format has room for it."""

    account: str = ""
    symbol: str = ""
    order: str = ""
    file: str = ""
    text: str = ""
    mark: str = ""  # of a return: "reversal", "reason" or "symbol"


@dataclass(eq=False)
class Movement:
    """One true movement. `who` is None for money that is no investor's and not the manager's."""

    amount: int
    account: str  # subscriptions, payouts, fees, unidentified or own
    who: str | None = None
    shown: Shown = field(default_factory=Shown)
    order: str = ""
    undoes: "Movement | None" = None
    charge: int = 0  # that the bank takes inside the line
    charge_beside: int = 0  # that it names on the line, and books as another
    number: int = 0
    day: dt.date | None = None

    def __repr__(self):
        undoes = f"undoes #{self.undoes.number}" if self.undoes else ""
        facts = f"#{self.number}", self.day, in_crowns(self.amount), self.account, self.who
        facts += self.order, undoes, "shown as", *self.shown
        return " ".join(str(each) for each in facts if each)


@dataclass(eq=False)
class Booking:
    """One entry of the bank's: a movement, or a batch of them."""

    number: int
    day: dt.date
    parts: list[Movement]
    file: str = ""  # the id that a batch shows

    @property
    def amount(self):
        return sum(part.amount + part.charge for part in self.parts)


class Transfer(NamedTuple):
    order: str
    iban: str
    amount: int
    symbol: str


@dataclass
class TrueBank:
    chance: object
    happened: object
    today: dt.date
    bookings: list[Booking] = field(default_factory=list)
    received: dict = field(default_factory=dict)  # by order. It would carry one out twice
    rejections: list[str] = field(default_factory=list)  # of which the clerk has yet to hear
    to_come: list = field(default_factory=list)
    is_calm: bool = False  # then nothing more is rejected or returned

    def __post_init__(self):
        self._numbers, self._by_number = count(1), {}
        kinds = ("id", "account", "symbol", "charge")
        self._habits = {kind: self.chance.choice([0, 0.2, 0.5, 1]) for kind in kinds}

    def sometimes(self, odds, trouble):
        happens = self.chance.random() < odds
        self.happened[trouble] += happens
        return happens

    def later(self, days, action):
        self.to_come.append((self.today + dt.timedelta(days), action))

    def work(self):
        """Does all that is due by today."""
        while due := [each for each in self.to_come if each[0] <= self.today]:
            self.to_come.remove(first := self.chance.choice(due))
            first[1]()

    # The ledger

    def book(self, *parts, file=""):
        for part in parts:
            part.number, part.day = next(self._numbers), self.today
            self._by_number[part.number] = [part]
        number = next(self._numbers) if len(parts) > 1 else parts[0].number
        self._by_number[number] = list(parts)
        self.bookings.append(Booking(number, self.today, list(parts), file))
        for part in parts:
            if part.charge_beside:
                self.book(Movement(part.charge_beside, "own", shown=Shown(text="Poplatek")))

    def explain(self, number):
        """Tells a clerk who rings up what the entry with that number really was."""
        return self._by_number[number]

    def orders_like(self, order):
        return {ref for ref, sent in self.received.items() if sent == self.received.get(order)}

    def movements(self):
        return [part for booking in self.bookings for part in booking.parts]

    def balance(self, day):
        return sum(each.amount for each in self.bookings if each.day <= day)

    def paid_to(self, who):
        """Returns the payouts or fees that have reached that person, and stayed with them."""
        theirs = (m for m in self.movements() if m.who == who and m.account != "subscriptions")
        return -sum(each.amount for each in theirs)

    def showing(self, account, symbol="", order="", **more):
        """Returns what is left to show, once the bank has dropped what it is apt to."""
        dropped = {
            kind: bool(given) and self.sometimes(self._habits[kind], f"{kind} dropped")
            for kind, given in (("account", account), ("symbol", symbol), ("id", order))
        }
        return Shown(
            "" if dropped["account"] else account,
            "" if dropped["symbol"] else symbol,
            "" if dropped["id"] else order,
            **more,
        )

    def charged(self, movement):
        if self.chance.random() < self._habits["charge"] / 2:
            if self.sometimes(0.5, "charge inside a line"):
                movement.charge = -500
            else:
                self.happened["charge beside a line"] += 1
                movement.charge_beside = -500
        return movement

    # Payment files

    def receive(self, content, payees):
        """Takes a pain.001 or an ABO order. `payees` says whom each order is meant for."""
        date, file, transfers = read_payment_file(content)
        self.received |= {each.order: (each.iban, each.amount) for each in transfers}
        wait = max(0, (date - self.today).days + self.chance.choice([-2, -1, 0, 0, 0, 1, 3, 9]))
        if offset := (self.today - date).days + wait:
            self.happened["file booked early" if offset < 0 else "file booked late"] += 1
        self.later(wait, lambda: self._carry_out(file, transfers, payees))

    def _carry_out(self, file, transfers, payees):
        debits = []
        for order, iban, amount, symbol in transfers:
            who = payees[order]
            assert iban == PEOPLE[who].iban, f"{order} goes to another account"
            trouble = 0 if self.is_calm else 0.1
            if self.sometimes(trouble, "rejected, with nothing booked"):
                self.later(self.chance.randint(0, 3), lambda o=order: self.rejections.append(o))
                continue
            shown = self.showing(iban, symbol, order * bool(file))
            if self.chance.random() < 0.2:
                shown = shown._replace(file=file)
            debit = Movement(-amount, "payouts" if who else "fees", who, shown, order)
            debits.append(self.charged(debit))
            if self.sometimes(trouble, "rejected, with the pair booked"):
                self.later(self.chance.choice([0, 0, 1]), lambda d=debit: self._undo(d, "reversal"))
                self.later(self.chance.randint(0, 3), lambda o=order: self.rejections.append(o))
            elif self.chance.random() < trouble * 1.5:
                mark = self.chance.choice(["reason", "symbol", "", ""])
                self.happened["returned, marked" if mark else "returned, unmarked"] += 1
                self.later(self.chance.randint(0, 6), lambda d=debit, m=mark: self._undo(d, m))
        if len(debits) > 1 and self.sometimes(0.35, "batch booked as one entry"):
            self.book(*debits, file=self.showing("", order=file).order)
        else:
            for debit in debits:
                self.book(debit)

    def _undo(self, debit, mark):
        person = PEOPLE[debit.who]
        order = debit.shown.order if mark or self.chance.random() < 0.3 else ""
        shown = self.showing(person.iban, person.symbol, order, mark=mark)
        self.book(Movement(-debit.amount, debit.account, debit.who, shown, undoes=debit))


def read_payment_file(content):
    """Returns a file's date, its id if it has one, and its transfers."""
    if content.startswith(b"UHL1"):
        _, _, group, *lines, _, _ = content.decode("cp1250").splitlines()
        transfers = []
        for number, amount, symbol, bank, _, text in map(str.split, lines):
            iban = str(IBAN.generate("CZ", bank[:4], number))
            transfers.append(Transfer(text[3:], iban, int(amount), symbol.lstrip("0")))
        day, month, year = (int(group[-6:][at : at + 2]) for at in (0, 2, 4))
        return dt.date(2000 + year, month, day), "", transfers

    def text(element, path):
        return element.findtext(".//{*}" + path.replace("/", "/{*}"), "")

    root, transfers = fromstring(content), []
    assert text(root, "DbtrAcct/Id/IBAN") == FUND
    for each in root.iterfind(".//{*}CdtTrfTxInf"):
        symbols = text(each, "CdtrRefInf/Ref") or text(each, "EndToEndId")
        symbol = "".join(filter(str.isdigit, symbols)) if "VS" in symbols else ""
        amount = in_hundredths(text(each, "InstdAmt"))
        transfers.append(Transfer(text(each, "InstrId"), text(each, "IBAN"), amount, symbol))
    return dt.date.fromisoformat(text(root, "ReqdExctnDt")), text(root, "MsgId"), transfers
