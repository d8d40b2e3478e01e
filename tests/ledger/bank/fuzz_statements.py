"""Fuzzes the bank statement reader, which must read a file or refuse it in plain words.

pip install atheris
python -m tests.ledger.bank.fuzz_statements -max_total_time=300 -rss_limit_mb=1024 -timeout=5
"""

import random
import re
import sys

import atheris

with atheris.instrument_imports(include=["ledger.bank"]):
    from ledger.reading.bank.camt import read_bank_statements

from events.problems import Refused
from events.validation import to_terms
from tests.ledger.bank.sample_bank import detail, entry, statement
from tests.support import terms_of

TERMS = to_terms(terms_of(), "")
PARTS = [detail("-2.00", "19-1003/0800", order="PAY-1"), detail("-1.00", "BORIS", returned=True)]
SEED = statement(
    entry("2024-03-01", "5.00", "A", "ANNA", symbol="VS:1001", text="Vklad", name="Anna"),
    entry("2024-03-02", "-3.00", "B", details=PARTS, reversal=True),
    entry("2024-03-03", "1.00", "", status="PDNG"),
)


def mutate(data, longest, seed):
    """Mostly changes one value or element, since random bytes seldom get past the XML."""
    chance = random.Random(seed)
    data = data if len(data) > 200 and chance.random() > 0.02 else SEED
    values = list(re.finditer(rb'(?<=>)[^<>]+(?=</)|(?<==")[^"]*(?=")', data))
    elements = list(re.finditer(rb"(?=(<(\w+)[ >].*?</\2>))", data, re.DOTALL))
    if (how := chance.random()) < 0.15 or not (values and elements):
        return atheris.Mutate(data, longest)
    if how < 0.65:
        found = chance.choice(values)
        (start, end), new = found.span(), atheris.Mutate(found[0], 64)
    else:
        start, end = chance.choice(elements).span(1)
        new = chance.choice([b"", data[start:end] * 2, chance.choice(elements)[1]])
    return (data[:start] + new + data[end:])[:longest]


def read(data):
    try:
        statements = read_bank_statements(data, "fuzz.xml", TERMS)
    except Refused as refused:
        assert all(problem.file and problem.remedy for problem in refused.problems)
        str(refused).encode()
        return
    for each in statements:
        keys = [(e.bank_reference, e.date, e.is_reversal, e.place) for e in each.entries]
        assert len(set(keys)) == len(keys)
        for found in each.entries:
            list(found.remittance.references())


if __name__ == "__main__":
    atheris.Setup([*sys.argv, "-max_len=8192", "-len_control=0"], read, custom_mutator=mutate)
    atheris.Fuzz()
