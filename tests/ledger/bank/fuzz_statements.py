"""Fuzzes the readers of bank statements, which must read a file or refuse it in plain words.

pip install atheris
python -m tests.ledger.bank.fuzz_statements camt|gpc|mt940|zip -max_total_time=60 -timeout=2
"""

import random
import re
import sys

import atheris

with atheris.instrument_imports(include=["ledger.reading.bank", "ledger.common.bank_accounts"]):
    import ledger.reading.bank.own_statements
    import ledger.reading.bank.statement_files  # noqa: F401
    from ledger.reading.bank import is_statement_file, read_statement_file

from events.problems import Refused
from events.validation import to_terms
from tests.ledger.reading.bank import sample_statements as sample
from tests.ledger.reading.bank.sample_statements import ANNA, FUND, detail, entry, party, tag
from tests.support import terms_of

TERMS = to_terms(terms_of(time_zone="Europe/Prague"), "")
CHARGE = tag("Chrgs/Rcrd", sample.money(-1) + tag("ChrgInclInd", "true"))
PARTS = [
    tag("Btch", tag("PmtInfId", "PAY-1") + tag("NbOfTxs", "2")),
    detail(2, CHARGE, parties=party("Cdtr", "19-1003/0800"), end_to_end="/VS1/SS/KS5"),
    detail(1, tag("RtrInf/Rsn/Cd", "AC04"), parties=party("Dbtr", FUND, "Fund")),
]
CREDIT = detail(5, parties=party("Dbtr", ANNA, "Anna"), symbols=["VS:1", "KS:6"], text="SS 2")
CAMT = sample.camt(
    sample.statement(
        entry(5, CREDIT, more=tag("AcctSvcrRef", "A"), on="2024-07-02T22:30:00Z"),
        entry(1, status="PDNG"),
        balances={"OPBD": 0},
        page=(1, "false"),
    ),
    sample.statement(
        entry(-4, *PARTS, more=tag("AcctSvcrRef", "B") + tag("RvslInd", "true")),
        balances={"CLBD": 1},
        page=(2, "true"),
    ),
)
GPC = sample.gpc(
    sample.gpc_header(0, 3, filler="CZ970800"),
    sample.gpc_item(5, 2, "192000145399", "0800", "1", "5", "2", "Žofie", "0203", "020724"),
    *("076" + "Poznámka".rjust(40), "078Vklad"),
    sample.gpc_item(2, 4, kind="0203"),
    sample.gpc_header(0, 0, "9394200015000019", name="EUR Fond"),
)
MT940 = sample.mt940(
    *(":61:2407020702C5,NTRFPAY-1//9", ANNA, ":86:166?20EREF+1?21VS:1?22KS:5?300800?311003?32A"),
    *(":61:240702RC2,NRTI", ":86:111?21000019-2000145399/0800"),
    closing="62M:C240702CZK1003,",
) + sample.mt940(
    *(":61:2412310102D1,NMSC", f":86:/EREF/1//CNTP/{ANNA}/BIC/Anna///REMI/STRD/CUR/1/"),
    *(":61:240702D2,NMSC", ":86:911 X; Z RACH.: 1; OD: A; TYT.: B"),
    opening="60M:C240702CZK1003,",
)
SEEDS = {"camt": CAMT, "gpc": GPC, "mt940": MT940, "zip": sample.zipped({"a/b": GPC, "č": MT940})}
# The values and the records of each format.
XML = rb'(?<=>)([^<>]+)(?=</)|(?<==")([^"]*)(?=")', rb"(?=(<(\w+)[ >].*?</\2>))"
LINES = rb"[0-9]{1,6}|[^0-9\r\n]{1,6}", rb"([^\n]*\n)"


def mutate(data, longest, seed):
    """Mostly changes one value or record, since random bytes seldom get past the format."""
    chance = random.Random(seed)
    data = data if len(data) > 200 and chance.random() > 0.02 else SEEDS[FORMAT]
    values, records = (
        list(re.finditer(pattern, data, re.DOTALL))
        for pattern in (XML if FORMAT == "camt" else LINES)
    )
    if (how := chance.random()) < 0.15 or not (values and records):
        return atheris.Mutate(data, longest)
    if how < 0.65 or FORMAT == "zip":
        found = chance.choice(values)
        (start, end), new = found.span(), atheris.Mutate(found[0] or b"0", 64)
        if FORMAT in ("gpc", "zip"):
            new = (new + found[0])[: end - start]
    else:
        start, end = chance.choice(records).span(1)
        new = chance.choice([b"", data[start:end] * 2, chance.choice(records)[1]])
    return (data[:start] + new + data[end:])[:longest]


def read(data):
    is_statement_file(data)
    for own in None, [FUND]:
        try:
            file = read_statement_file(data, "fuzz", TERMS, own)
        except Refused as refused:
            assert all(problem.file and problem.remedy for problem in refused.problems)
            check_text(str(refused))
            continue
        check_text(*file.notices)
        for statement in file.statements:
            check(statement)


def check(statement):
    net = sum(each.amount for each in statement.entries)
    if None not in (statement.opening, statement.closing):
        assert statement.opening + net == statement.closing
    for each in statement.entries:
        assert each.amount * (each.amount - each.charge) > 0
        assert statement.first_day <= each.date <= statement.last_day
        texts = (*each.ids, *each.remittance.structured, *each.remittance.free_text)
        check_text(statement.account, each.party_name, each.party_account, each.code, *texts)


def check_text(*texts):
    assert not re.search("[\0-\x1f\x7f-\x9f\ud800-\udfff]", "".join(texts)), texts


if __name__ == "__main__":
    FORMAT = sys.argv.pop(1)
    atheris.Setup([*sys.argv, "-max_len=8192", "-len_control=0"], read, custom_mutator=mutate)
    atheris.Fuzz()
