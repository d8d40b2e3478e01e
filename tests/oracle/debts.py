"""The accounts. A balance is what the fund owes, summed afresh whenever it is asked for."""

from datetime import date
from fractions import Fraction
from typing import NamedTuple

from tests.oracle.arithmetic import ZERO, number
from tests.oracle.timekeeping import day_of

CASH_EVENTS = ("cash_in", "cash_out", "adjustment", "payment_order")
MANAGER = ""
DISTRIBUTIONS, CASH, DEALING = range(3)  # the order of a day's movements


class Movement(NamedTuple):
    day: date
    account: str
    investor: str
    amount: Fraction
    turn: int = CASH


def balance_of(event):
    default = "subscriptions" if event["type"] == "cash_in" else "payouts"
    return event.get("account", default), event.get("investor", MANAGER)


class Accounts:
    def __init__(self):
        self.dues = []  # what deals, fees and distributions made due
        self.cash = []  # the cash events, by date

    def movements(self, as_of):
        signs, last = {"cash_in": 1, "cash_out": -1, "adjustment": 1}, str(as_of)
        cash = [
            Movement(day_of(event), *balance_of(event), sign * number(event["amount"]))
            for event in sorted(self.cash, key=lambda event: event["ref"])
            if event["date"] <= last and (sign := signs.get(event["type"]))
        ]
        return [due for due in self.dues if due.day <= as_of] + cash

    def total_before_dealing(self, day):
        """To be asked before the day's fees and deals are in."""
        return sum(movement.amount for movement in self.movements(day))

    def paid_in(self, investor, day):
        """The investor's `subscriptions` balance."""
        own = Accounts()
        own.cash = [e for e in self.cash if balance_of(e) == ("subscriptions", investor)]
        own.dues = [due for due in self.dues if due[1:3] == ("subscriptions", investor)]
        return own.total_before_dealing(day)

    def instructed(self, balance, as_of):
        """The balance's payment orders, less the cash that has settled them."""
        events = [e for e in self.cash if balance_of(e) == balance and day_of(e) <= as_of]
        events.sort(key=lambda event: (event["date"], event["type"] != "payment_order"))
        unsettled = {}
        for event in events:
            amount = Fraction(event["amount"])
            if event["type"] == "payment_order":
                unsettled[event["ref"]] = amount
            elif event["type"] == "cash_out":
                for ref in [event["settles"]] if "settles" in event else unsettled:
                    settled = min(unsettled[ref], amount)
                    unsettled[ref] -= settled
                    amount -= settled
        return sum(unsettled.values(), ZERO)

    def owed(self, as_of):
        """The open balances at the end of that day."""
        movements, rows = self.movements(as_of), []
        balances = {(each.account, each.investor) for each in movements}
        for balance in sorted(balances | set(map(balance_of, self.cash))):
            own = [each for each in movements if (each.account, each.investor) == balance]
            owed, since = ZERO, None
            for each in sorted(own, key=lambda each: (each.day, each.turn)):
                since = since if owed else each.day
                owed += each.amount
            if (instructed := self.instructed(balance, as_of)) or owed:
                rows.append(
                    {
                        "date": as_of,
                        "account": balance[0],
                        "investor": balance[1],
                        "owed": owed,
                        "instructed": instructed,
                        "since": since if owed else None,
                    }
                )
        return rows
