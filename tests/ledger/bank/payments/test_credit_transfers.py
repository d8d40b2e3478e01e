import datetime as dt
from decimal import Decimal
from xml.etree.ElementTree import fromstring

import pytest

from ledger.bank.payments.credit_transfers import Payment, pain_001
from ledger.people.payees import Payee
from tests.ledger.bank.sample_bank import IBANS, iso_schema, texts

SLOVAK, SLOVENE, MACEDONIAN = (
    "SK3112000000198742637541",
    "SI56263300012039086",
    "MK07250120000058984",
)


def file_of(currency, iban, *amounts, name="Sample", reference="", bic="", version=3):
    day = dt.date(2024, 3, 14)
    payments = [
        Payment(day, f"P-{n}", "payouts", "A", name, iban, bic, Decimal(a), currency, reference)
        for n, a in enumerate(amounts)
    ]
    payer = Payee("Vzorový fond", iban, bic, "", "", 1)
    content = pain_001(payments, payer, "P", dt.datetime(2024, 3, 13, tzinfo=dt.UTC), version)
    iso_schema(version).validate(content.decode())
    return fromstring(content)


@pytest.mark.parametrize("version", [3, 9])
@pytest.mark.parametrize("bic", ["", "GIBACZPX"])
@pytest.mark.parametrize(
    ("currency", "iban", "amounts", "total", "service"),
    [
        ("EUR", SLOVAK, ["0.10", "0.20"], "0.30", ["SEPA"]),
        ("CZK", IBANS["ANNA"], ["1000000.01", "2.00"], "1000002.01", []),
        ("MKD", MACEDONIAN, ["5.00"], "5.00", []),
        ("JPY", SLOVAK, ["5", "6"], "11", []),
        ("KWD", SLOVAK, ["0.001"], "0.001", []),
    ],
)
def test_any_currency_gets_a_valid_file_and_only_euros_go_by_sepa(
    currency, iban, amounts, total, service, bic, version
):
    root = file_of(currency, iban, *amounts, bic=bic, version=version)
    assert texts(root, "InstdAmt") == amounts
    assert texts(root, "CtrlSum") == [total, total]
    assert texts(root, "SvcLvl/Cd") == service
    assert {amount.get("Ccy") for amount in root.iterfind(".//{*}InstdAmt")} == {currency}


@pytest.mark.parametrize(
    ("currency", "name", "written"),
    [
        ("EUR", "Žofie & <syn>", "Zofie + syn"),
        ("EUR", "Борис", "Boris"),
        ("CZK", "Žofie &\x00<syn>\n", "Žofie & <syn>"),
        ("CZK", "x" * 200, "x" * 70),
    ],
)
def test_a_name_is_spelled_as_the_bank_can_carry_it(currency, name, written):
    assert texts(file_of(currency, SLOVAK, "1.00", name=name), "Cdtr/Nm") == [written]


@pytest.mark.parametrize(
    ("currency", "iban", "reference", "path", "written"),
    [
        ("CZK", IBANS["ANNA"], "001001", "CdtrRefInf/Ref", "VS:1001"),
        ("EUR", SLOVAK, "1001", "Ustrd", "/VS1001/SS/KS"),
        ("EUR", SLOVENE, "SI00 1001", "CdtrRefInf/Ref", "SI001001"),
        ("MKD", MACEDONIAN, "contract 7", "Ustrd", "contract 7"),
    ],
)
def test_a_reference_goes_where_that_country_s_banks_look(currency, iban, reference, path, written):
    assert texts(file_of(currency, iban, "1.00", reference=reference), path) == [written]
