import datetime as dt
import random
import re
from decimal import Decimal
from xml.etree.ElementTree import fromstring

import pytest

from ledger import PaymentOrder
from ledger.bank.payments.credit_transfers import pain_001
from ledger.bank.payments.payment_rows import particulars_of, payment_of
from ledger.bank.payments.transfer_rules import why_not_by_transfer
from ledger.people.payees import Payee
from tests.ledger.bank.sample_bank import IBANS, iso_schema, texts

SLOVAK, SLOVENE, MACEDONIAN = (
    "SK3112000000198742637541",
    "SI56263300012039086",
    "MK07250120000058984",
)
BRITISH, UKRAINIAN = "GB29NWBK60161331926819", "UA213223130000026007233566001"
SWISS, QR_IBAN = "CH9300762011623852957", "CH4431999123000889012"
QR_REFERENCE = "21 00000 00003 13947 14300 09017"  # the sample of the Swiss standard
LONDON = {"address": "1 Sample Street\nFlat 2", "town": "London", "country": "United Kingdom"}


def payee(iban, name="Sample", bic="", reference="", **address):
    return Payee(name, iban, bic, reference, "", 1, **address)


def payment(ref, amount, currency, to):
    order = PaymentOrder(date="2024-03-14", ref=ref, account="fees", amount=Decimal(amount))
    return payment_of(order, currency, particulars_of(to))


def written(payments, payer, version=3):
    content = pain_001(payments, payer, dt.datetime(2024, 3, 13, tzinfo=dt.UTC), version)
    iso_schema(version).validate(content.decode())
    return fromstring(content)


def file_of(currency, iban, *amounts, version=3, payer=None, **more):
    payments = [payment(f"P-{n}", a, currency, payee(iban, **more)) for n, a in enumerate(amounts)]
    return written(payments, payee(payer or iban, "Vzorový fond", more.get("bic", "")), version)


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
    ("currency", "name", "spelled"),
    [
        ("EUR", "Žofie & <syn>", "Zofie + syn"),
        ("EUR", "Борис", "Boris"),
        ("CZK", "Борис", "Boris"),
        ("CZK", "Žofie &\t<syn>\n", "Zofie + syn"),
        ("CZK", "x" * 200, "x" * 70),
    ],
)
def test_a_name_is_spelled_as_the_bank_can_carry_it(currency, name, spelled):
    assert texts(file_of(currency, SLOVAK, "1.00", name=name), "Cdtr/Nm") == [spelled]


@pytest.mark.parametrize("version", [3, 9])
@pytest.mark.parametrize(
    ("currency", "iban", "reference", "path", "spelled"),
    [
        ("CZK", IBANS["ANNA"], "001001", "CdtrRefInf/Ref", ["VS:1001"]),
        ("CZK", IBANS["ANNA"], "VS 1 SS 2 KS 0558", "CdtrRefInf/Ref", ["VS:1", "SS:2", "KS:0558"]),
        ("EUR", IBANS["ANNA"], "1001", "Ustrd", ["/VS1001/SS/KS"]),
        ("EUR", SLOVAK, "123", "EndToEndId", ["/VS123/SS/KS"]),
        ("EUR", SLOVAK, "/VS123/SS45/KS0308", "EndToEndId", ["/VS123/SS45/KS0308"]),
        ("EUR", SLOVAK, "123", "InstrId", ["P-0"]),
        ("EUR", SLOVAK, "", "EndToEndId", ["P-0"]),
        ("EUR", SLOVENE, "SI00 1001", "CdtrRefInf/Ref", ["SI001001"]),
        ("EUR", SLOVENE, "1001-24", "CdtrRefInf/Ref", ["SI001001-24"]),
        ("EUR", SLOVENE, "SI99", "CdtrRefInf/Ref", ["SI99"]),
        ("EUR", SLOVENE, "SI12 1234567890123", "AddtlRmtInf", ["Vzorovy fond P-0"]),
        ("EUR", BRITISH, "SI00 1001", "Ustrd", ["SI00 1001"]),
        ("EUR", BRITISH, "RF18 5390 0754 7034", "CdtrRefInf/Ref", ["RF18539007547034"]),
        ("EUR", BRITISH, "RF19 5390 0754 7034", "Ustrd", ["RF19 5390 0754 7034"]),
        ("CHF", QR_IBAN, QR_REFERENCE, "CdtrRefInf/Ref", ["210000000003139471430009017"]),
        ("EUR", QR_IBAN, QR_REFERENCE, "CdOrPrtry/Prtry", ["QRR"]),
        ("EUR", QR_IBAN, QR_REFERENCE, "SvcLvl/Cd", []),
        ("MKD", MACEDONIAN, "договор 7", "Ustrd", ["dogovor 7"]),
        ("MKD", MACEDONIAN, "***", "Ustrd", ["Vzorovy fond P-0"]),
    ],
)
def test_a_reference_goes_where_that_country_s_banks_look(
    currency, iban, reference, path, spelled, version
):
    root = file_of(currency, iban, "1.00", reference=reference, version=version)
    assert texts(root, path) == spelled


@pytest.mark.parametrize("version", [3, 9])
def test_an_address_is_given_in_its_parts(version):
    root = file_of("EUR", BRITISH, "1.00", payer=SLOVENE, version=version, **LONDON)
    parts = [(part.tag.partition("}")[2], part.text) for part in root.find(".//{*}PstlAdr")]
    assert parts == [("StrtNm", "1 Sample Street Flat 2"), ("TwnNm", "London"), ("Ctry", "GB")]


def test_a_file_and_its_first_block_have_the_id_that_its_orders_share():
    payments = [
        payment("PAY-7-AB12CD34-F2-5", "1.00", "EUR", payee(SLOVAK)),
        payment("PAY-7-AB12CD34-F2-6", "1.00", "EUR", payee(UKRAINIAN)),
    ]
    root = written(payments, payee(SLOVENE))
    assert texts(root, "MsgId") == ["PAY-7-AB12CD34-F2"]
    assert texts(root, "PmtInfId") == ["PAY-7-AB12CD34-F2", "PAY-7-AB12CD34-F2-B2"]


@pytest.mark.parametrize(
    ("currency", "payer", "to", "lacking"),
    [
        ("EUR", SLOVENE, payee(SLOVAK), []),
        ("CZK", IBANS["(fund)"], payee(SLOVAK), []),
        ("MKD", MACEDONIAN, payee(MACEDONIAN), []),
        ("CHF", SWISS, payee("LI21088100002324013AA"), []),
        ("EUR", SLOVENE, payee(BRITISH), ["town"]),
        ("EUR", SLOVENE, payee(BRITISH, town="London", country="Narnia"), ["town"]),
        ("EUR", SLOVENE, payee(BRITISH, **LONDON), []),
        ("EUR", SWISS, payee(SLOVAK), ["town"]),
        ("CZK", IBANS["(fund)"], payee(BRITISH, **LONDON), ["bic"]),
        ("EUR", SLOVENE, payee(UKRAINIAN), ["town", "bic"]),
        ("EUR", SLOVENE, payee(UKRAINIAN, bic="EXBSUAUX", town="Київ", country="UA"), []),
        ("CHF", SWISS, payee(QR_IBAN), ["QR"]),
        ("CHF", SWISS, payee(QR_IBAN, reference=QR_REFERENCE[:-1] + "8"), ["QR"]),
        ("CHF", SWISS, payee(QR_IBAN, reference=QR_REFERENCE), []),
        ("EUR", SLOVENE, payee(SLOVAK, name="***"), ["name"]),
    ],
)
def test_what_a_bank_would_miss_is_named(currency, payer, to, lacking):
    why = why_not_by_transfer(to, payee(payer), currency)
    assert [word for word in ("name", "town", "bic", "QR") if word in why] == lacking


@pytest.mark.parametrize("version", [3, 9])
def test_any_text_in_a_row_leaves_the_file_valid_and_in_plain_letters(version):
    chance = random.Random(version)
    pieces = [*'<&>"/-\n\x00\ud800 0179Žб王ﷺ', "VS", "SS", "KS", "SI00", "RF18", "1234567890"]

    def text(most):
        return "".join(chance.choices(pieces, k=chance.randint(0, most)))

    payer, payments = payee(SLOVENE, "Sample " + text(200)), []
    for number in range(200):
        iban = chance.choice([SLOVAK, SLOVENE, BRITISH, QR_IBAN, IBANS["ANNA"]])
        address = {"address": text(90), "town": text(50), "postcode": text(20), "country": "GB"}
        to = payee(iban, text(90), "", text(5)[:35], **address)
        if not why_not_by_transfer(to, payer, currency := chance.choice(["EUR", "CZK"])):
            payments.append(payment(f"P-{number}", "1.00", currency, to))
    root = written(payments, payer, version)
    assert len(texts(root, "Cdtr/Nm")) == len(payments) > 100
    assert re.fullmatch(r"[A-Za-z0-9/?:().,'+ \n-]+", "".join(root.itertext()))
