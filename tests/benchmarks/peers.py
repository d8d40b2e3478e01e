"""What feeledger is measured beside. Each returns seconds of work, its start-up left out."""

import csv
import hashlib
import json
import os
import random
import sqlite3
import time
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event
from pydantic import BaseModel

_ACCOUNTS = 1000


class Account(Aggregate):
    def __init__(self):
        self.balance = 0

    @event("Paid")
    def pay(self, amount):
        self.balance += amount


def _application(path):
    return Application(
        env={"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": str(path)}
    )


def eventsourcing_times(path, events):
    """(creating and saving in one transaction, replaying)."""
    application, started = _application(path), time.perf_counter()
    accounts = [Account() for _ in range(_ACCOUNTS)]
    for number in range(events - _ACCOUNTS):
        accounts[number % _ACCOUNTS].pay(number)
    application.save(*accounts)
    saving = time.perf_counter() - started
    application.close()

    application, started = _application(path), time.perf_counter()
    replayed = [application.repository.get(account.id).balance for account in accounts]
    replaying = time.perf_counter() - started
    application.close()
    assert replayed == [account.balance for account in accounts]
    return saving, replaying


def decimal_loop_time(investors, months):
    """The method's formulas and nothing else: no log, no deals, no remainder rule, no rows."""
    chance, cent = random.Random(1), Decimal("0.01")
    navs = [Decimal(chance.randrange(10**7, 10**9)) / 100 for _ in range(investors)]
    rate_a = Decimal("1.15") ** (Decimal(1) / 12) - 1
    rate_b = Decimal("1.25") ** (Decimal(1) / 12) - 1
    monthly, tenth, fifth = Decimal("0.01") / 12, Decimal("0.1"), Decimal("0.2")
    started = time.perf_counter()
    for _ in range(months):
        total = sum(navs)
        fund = total * (10_000 + chance.randrange(-500, 550)) / 10_000
        for number, opening in enumerate(navs):
            pre_fee = (fund * (opening / total)).quantize(cent, ROUND_HALF_UP)
            management = (pre_fee * monthly).quantize(cent, ROUND_HALF_UP)
            gain = pre_fee - management - opening
            a, b = opening * rate_a, opening * rate_b
            performance = tenth * max(min(gain, b) - a, 0) + fifth * max(gain - b, 0)
            navs[number] = pre_fee - management - performance.quantize(cent, ROUND_HALF_UP)
    return time.perf_counter() - started


def csv_module_time(count):
    """Writing rows whose cells are already text, as wide as those of `fees`."""
    figures = ["5432109.87", *["0.00"] * 3, "123456.78", "5555566.65", "0.0000109876", "4629.64"]
    figures += ["5012.34", "5545924.67", "0.00", "54321.0987", "0.00", "0.00"]
    rows = [["2024-01-31", f"INV-{number:06}", "final", *figures, ""] for number in range(count)]
    with Path(os.devnull).open("w", newline="") as file:
        started = time.perf_counter()
        csv.writer(file).writerows(rows)
        return time.perf_counter() - started


class _Order(BaseModel):
    date: str
    investor: str
    amount: Decimal
    ref: str


def floor_times(path, events):
    """(raw sqlite3 writing a SHA-256 chain, reading it back through pydantic)."""
    connection = sqlite3.connect(path)
    connection.execute("CREATE TABLE log (seq INTEGER PRIMARY KEY, ref UNIQUE, event, hash)")
    started, previous = time.perf_counter(), ""
    with connection:
        for seq in range(events):
            order = {"date": "2024-01-31", "investor": "A", "amount": f"{seq}.00", "ref": f"E{seq}"}
            text = json.dumps(order, sort_keys=True, separators=(",", ":"))
            previous = hashlib.sha256((previous + text).encode()).hexdigest()
            connection.execute("INSERT INTO log VALUES (?,?,?,?)", (seq, f"E{seq}", text, previous))
    writing, started = time.perf_counter() - started, time.perf_counter()
    for (text,) in connection.execute("SELECT event FROM log"):
        _Order.model_validate_json(text)
    reading = time.perf_counter() - started
    connection.close()
    return writing, reading
