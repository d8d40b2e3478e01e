"""A clerk who keeps the book through its public methods, and never lies to it.

They decide only lines that are open or held, and otherwise do only what a notice or the bank says.
"""

import datetime as dt
import io
import re
from itertools import count

from ledger import Refused
from tests.ledger.bank.simulation.processes import STARTS, together
from tests.ledger.bank.simulation.true_bank import in_crowns, in_hundredths, read_payment_file


def _spelled(value):
    if isinstance(value, dict):
        return " ".join(f"{key}={each}" for key, each in value.items() if each)
    if isinstance(value, list | tuple):
        return "; ".join(filter(None, map(_spelled, value)))
    return "" if isinstance(value, io.BytesIO) else str(value)


class Clerk:
    def __init__(self, book, location, bank, folder, diary):
        self.book, self.bank, self.diary = book, bank, diary
        self._location, self._folder, self._numbers = location, folder, count(1)
        self.chance, self.happened = bank.chance, bank.happened
        self._cash_of = {}  # the ref of the cash that was posted by hand for a movement
        self._asked_about, self._voided = set(), set()  # refs of orders
        self._held_back = []  # statements
        self._lines = {}  # the ref of each movement's line

    def do(self, command, *arguments, **options):
        self.diary.append(f"{self.bank.today} {command} {_spelled([arguments, options])}")
        result = getattr(self.book, command)(*arguments, **options)
        self.diary += [f"    {notice}" for notice in result.notices]
        self.diary += [
            f"    {p.ref} {p.investor} {p.amount}" for p in getattr(result, "payments", ())
        ]
        said = " ".join(result.notices)
        self._asked_about |= set(re.findall(r"the order (\S+) is open again", said))
        for voided in re.findall(r"taken for the voided order (\S+)\. If", said):
            self._asked_about |= self.bank.orders_like(voided)
        return result

    def _interrupted(self, name, action, rival):
        """Sometimes has a command killed, or raced by another. Says whether it did."""
        is_raced = self.chance.random() < 0.04
        death = self.chance.choice(STARTS), int(self.chance.expovariate(1 / 40))
        if self.chance.random() > (0.3 if is_raced else 0.06):
            death = None
        if not (is_raced or death):
            return False
        self.happened[f"{name} raced"] += is_raced
        before = self.book.log()[-1].seq
        if together(self._location, [action, rival][: 1 + is_raced], death):
            is_saved = self.book.log()[-1].seq > before
            when = "in a race" if is_raced else "once saved" if is_saved else "before it saved"
            self.happened[f"{name} killed {when}"] += 1
        self.diary.append(f"{self.bank.today} {name}: raced {is_raced}, killed at {death}")
        return True

    # Statements and their lines

    def post_statement(self, content):
        """Posts it, and then any that the book told the clerk to hold back for it."""
        held_back, self._held_back = self._held_back, []
        for each in (content, *held_back):
            self._post_statement(each)

    def _post_statement(self, content):
        def action(book):
            book.post(io.BytesIO(content))

        if self._interrupted("statement", action, self.chance.choice([action, self._paying()])):
            self._send_files()
        try:
            said = " ".join(self.do("post", io.BytesIO(content)).notices)
        except Refused as refusal:
            if not re.search("first post the|If the bank has added", said := str(refusal)):
                raise
        if "first post the" in said:
            self.happened["statement held back for the one before it"] += 1
            self._held_back.append(content)
        elif "If the bank has added" in said:
            self.happened["day that the bank added to"] += 1
            receipt = self.do("post", io.BytesIO(content), restate="the bank added to the day")
            assert receipt.restatement is None

    def decide_open_lines(self):
        rows = self.book.bank()
        for row in rows:
            for movement in self._truth_of(row):
                if movement not in self._lines:
                    self._lines[movement] = row.ref
                    self.happened["movement matched unasked"] += row.status != "open"
                    self.diary.append(f"  {row.ref} {row.status} {row.investor} <- {movement}")
                    if row.status == "own":
                        assert movement.account == "own", f"{row.ref} is not the fund's own"
                    if row.status == "matched" and row.account:
                        owners = row.investor.split(", ") if row.investor else []
                        owners += [""] * ("fees" in row.account)
                        assert movement.who in (owners or [None]), f"{row.ref} is matched wrongly"
        while rows := [row for row in rows if row.status == "open"]:
            self.diary.append(f"  {rows[0].ref}: {rows[0].why_open}; {rows[0].suggestion}")
            for movement in self._truth_of(rows[0]):
                self.happened["movement decided by the clerk"] += 1
                self._decide(rows[0], movement)
            decided, rows = rows[0], self.book.bank(open=True) if len(rows) > 1 else []
            assert decided not in rows, f"{decided.ref} cannot be decided"

    def _truth_of(self, row):
        return self.bank.explain(int(re.search(r"#(\d+)", row.message)[1]))

    def _decide(self, row, movement):
        """Says what the line truly is, in the most exact way that the book will take."""
        is_part = len(self._truth_of(row)) > 1
        part = {"amount": in_crowns(movement.amount)} if is_part else {}
        *ways, last = self._ways_to_say(movement)
        for way in ways:
            try:
                return self.do("match", row.ref, **way, **part)
            except Refused as refusal:
                self.diary.append(f"    refused: {refusal}")
        return self.do("match", row.ref, **last, **part)

    def _ways_to_say(self, movement):
        if movement.undoes:
            yield {"returns": self._lines[movement.undoes]}
        if movement.order:
            yield {"order": movement.order}
        if movement in self._cash_of:
            yield {"cash": self._cash_of[movement]}
        if movement.account == "own":
            if self.chance.random() < 0.7:
                yield {"own": True, "always": True}
            yield {"own": True}
        elif movement.account == "unidentified":
            yield {"hold": True}
        elif movement.account == "fees":
            yield {"fees": True}
        else:
            yield {"investor": movement.who, "account": movement.account}

    def may_be_mistaken(self, movements):
        """Says whether cash by hand for one of them equals another, which is not its owner's."""
        by_hand = [each for each in movements if each in self._cash_of]
        return any(a.amount == b.amount and a.who != b.who for a in by_hand for b in movements)

    def has_seen(self, movement):
        return movement in self._lines

    def identify(self, movement, who):
        """Gives held money to its owner. Equal lines from one account cannot be told apart."""
        rows = {row.ref: row for row in self.book.bank()}
        row = rows[self._lines[movement]]
        alike = (r for r in rows.values() if r.amount == row.amount)
        held = next(each for each in (row, *alike) if each.status == "held")
        self.do("match", held.ref, investor=who, on=self.bank.today)

    # Cash by hand

    def post_by_hand(self, movement):
        self._cash_of[movement] = ref = f"HAND-{next(self._numbers)}"
        kind = "cash_in" if movement.amount > 0 else "cash_out"
        row = {"date": self.bank.today, "type": kind, "ref": ref, "account": movement.account}
        self.do(
            "post", [row | {"investor": movement.who, "amount": in_crowns(abs(movement.amount))}]
        )

    def post_valuation(self, rows):
        """Posts it, having first corrected the date of any cash that the book points out."""
        while self._cash_of:
            try:
                said = " ".join(self.do("post", rows, dry_run=True).notices)
            except Refused as refusal:
                said = str(refusal)
            refs = re.findall(r"No bank line shows (\S+) of|with (\S+) in `replaces`", said)
            if not any(self._correct_date("".join(each)) for each in refs):
                break
        self.do("post", rows)

    def _correct_date(self, ref):
        """Gives cash the day on which the bank booked it, or else today. Says if that is new."""
        (cash,) = (each.event for each in self.book.log() if each.ref == ref)
        (movement,) = (each for each, its_ref in self._cash_of.items() if its_ref == ref)
        row = cash.model_dump(exclude_none=True) | {
            "ref": f"HAND-{next(self._numbers)}",
            "replaces": ref,
        }
        if row["date"] == (day := movement.day or self.bank.today):
            return False
        self.happened["date of cash corrected, as the book asked"] += 1
        self._cash_of[movement] = row["ref"]
        self.do("post", [row | {"date": day}])
        return True

    def payable_at_the_counter(self, who):
        """Returns what the book says that an investor is owed, unless some of it is ordered."""
        rows = [row for row in self.book.owed(investor=who) if row.account == "payouts"]
        return sum(in_hundredths(row.owed) for row in rows if not row.instructed)

    def settle(self, who):
        """Uses `settle`, if internet banking shows that all of the investor's orders have gone."""
        gone = [m for m in self.bank.movements() if m.who == who and m.order]
        gone = [m for m in gone if not self.has_seen(m) and m not in self._cash_of]
        total = in_crowns(-sum(each.amount for each in gone))
        rows = [row for row in self.book.owed(investor=who) if row.account == "payouts"]
        if total and [(row.owed, row.instructed) for row in rows] == [(total, total)]:
            options = {"account": "payouts", "investor": who}
            receipt = self.do("settle", self.bank.today, **options, dry_run=True)
            if {each.settles for each in receipt.events} == {each.order for each in gone}:
                self.happened["settle used"] += 1
                refs = {
                    e.settles: e.ref for e in self.do("settle", self.bank.today, **options).events
                }
                self._cash_of |= {each: refs[each.order] for each in gone}

    # Payments

    def void_rejected_orders(self):
        """Voids those that the bank rejected, or returned if the book has asked about them."""
        returned = {each.undoes.order for each in self.bank.movements() if each.undoes}
        dead = {*self.bank.rejections, *(returned & self._asked_about)}
        for order in sorted(dead - self._voided, key=lambda ref: re.sub("[0-9A-F]{8}", "", ref)):
            self.happened["order voided"] += 1
            self.do("void", order, "the bank did not pay it")
        self._voided |= dead

    def _pay_options(self):
        kind = self.chance.choice(["xml", "xml", "kpc"])
        return {
            "on": self.bank.today + dt.timedelta(self.chance.choice([0, 0, 1, 2])),
            "output": self._folder / f"out-{next(self._numbers)}.{kind}",
            "fees": self.chance.random() < 0.5,
            "max_payments": self.chance.choice([None, None, None, 2]),
        }

    def _paying(self):
        options = self._pay_options()
        return lambda book: book.pay(**options)

    def pay(self, everyone=False):
        if self._interrupted("pay", self._paying(), self._paying()):
            self._send_files()
        options = self._pay_options()
        if everyone:  # an ABO order cannot reach a Slovak account
            options |= {"fees": True, "output": options["output"].with_suffix(".xml")}
        notices = " ".join(self.do("pay", **options).notices)
        self._send_files()
        for batch, kind in re.findall(r"--again (\d+) -o \S*(xml|kpc)", notices):
            if all(order in self.bank.received for order in self._payees(batch)):
                continue
            self.happened["file lost, and got again or voided"] += 1
            output = self._folder / f"out-{next(self._numbers)}.{kind}"
            if self.chance.random() < 0.5:
                self.do("pay", again=batch, output=output)
                self._send_files()
            else:
                self.do("pay", void=batch)

    def _payees(self, batch):
        orders = (e for e in self.book.log() if e.ref.startswith(f"PAY-{batch}-"))
        return {each.ref: each.investor or "" for each in orders}

    def _send_files(self):
        """Sends each batch whose files are all there. A killed `pay` may have left only some."""
        batches = {}
        for path in sorted(self._folder.glob("out-*")):
            content = path.read_bytes()
            orders = [each.order for each in read_payment_file(content)[2]]
            batches.setdefault(orders[0].split("-")[1], {})[content] = orders
            path.unlink()
        for batch, files in batches.items():
            if sum(map(len, files.values())) == len(payees := self._payees(batch)):
                for content in files:
                    self.happened["ABO order" if content[:3] == b"UHL" else "pain.001"] += 1
                    self.bank.receive(content, payees)
