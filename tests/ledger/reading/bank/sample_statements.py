"""Writes small statements in each format. Every name and account is a sample."""

import io
import zipfile
from decimal import Decimal

from events.validation import to_terms
from ledger.reading.bank import read_statement_file
from tests.support import terms_of

FUND, SISTER = "CZ9708000000000000001001", "CZ7008000000000000001002"
ANNA, BORIS = "CZ6508000000192000145399", "CZ9455000000001011038930"


def read(content, own=(FUND,), currency="CZK", name="bank", **terms):
    return read_statement_file(
        content, name, to_terms(terms_of(currency=currency, **terms), ""), own
    )


def entries_of(content, **options):
    (found,) = read(content, **options).statements
    return found.entries


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tag(path, inner):
    for name in reversed(path.split("/")) if inner else ():
        inner = f"<{name}>{inner}</{name}>"
    return inner


def unsigned(amount):
    return f'<Amt Ccy="CZK">{str(amount).lstrip("-")}</Amt>'


def money(amount):
    return unsigned(amount) + tag("CdtDbtInd", "DBIT" if str(amount)[0] == "-" else "CRDT")


def party(role, account="", name=""):
    return tag(f"{role}/Nm", name) + tag(f"{role}Acct/Id/IBAN", account)


def detail(amount=None, more="", *, parties="", symbols=(), text="", end_to_end=""):
    references = "".join(tag("Strd/CdtrRefInf/Ref", each) for each in symbols)
    return "<TxDtls>{}</TxDtls>".format(
        tag("Refs/EndToEndId", end_to_end)
        + ("" if amount is None else tag("AmtDtls/TxAmt", unsigned(amount)))
        + tag("RltdPties", parties)
        + tag("RmtInf", tag("Ustrd", text) + references)
        + more
    )


def entry(amount, *details, more="", on="2024-07-02", status="BOOK"):
    """Returns what an entry adds to the booked balance, and its XML."""
    return Decimal(amount) * (status == "BOOK"), tag(
        "Ntry",
        money(amount)
        + tag("Sts", status)
        + tag("BookgDt/DtTm" if "T" in on else "BookgDt/Dt", on)
        + tag("ValDt/Dt", "2031-01-01")
        + more
        + tag("NtryDtls", "".join(details)),
    )


def statement(*entries, account=None, balances=None, page=None):
    balances = balances or {"OPBD": 1000, "CLBD": 1000 + sum(amount for amount, _ in entries)}
    lines = [
        "<Stmt><Id>S1</Id>" + tag("Acct", account or tag("Id/IBAN", FUND)),
        page and tag("StmtPgntn", tag("PgNb", str(page[0])) + tag("LastPgInd", page[1])),
        *(
            tag("Bal", tag("Tp/CdOrPrtry/Cd", kind) + money(amount) + tag("Dt/Dt", "2024-07-02"))
            for kind, amount in balances.items()
        ),
        *(xml for _, xml in entries),
        "</Stmt>",
    ]
    return "\n".join(filter(None, lines))


def camt(*statements, version=4):
    text = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.{version:02}">\n'
        f"<BkToCstmrStmt>{''.join(statements)}</BkToCstmrStmt></Document>"
    )
    if version >= 7:
        text = text.replace("<Sts>", "<Sts><Cd>").replace("</Sts>", "</Cd></Sts>")
    return text.encode()


def gpc_header(opening, closing, account="1001", name="Vzorový fond", filler=""):
    balances = "".join(f"{abs(each):014}{'-' if each < 0 else '+'}" for each in (opening, closing))
    return f"074{account:0>16}{name:20}010724{balances}{'0' * 30}001020724{filler:14}"


def gpc_item(amount, code, other="", bank="", vs="", ks="", ss="", text="", kind="1101", on=""):
    return (
        f"075{'1001':0>16}{other:0>16}{'9':0>13}{amount:012}{code}{vs:0>10}00{bank:0>4}{ks:0>4}"
        f"{ss:0>10}311231{text:20}0{kind}{on:0>6}"
    )


def gpc(*records):
    return "".join(f"{record}\r\n" for record in records).encode("cp1250")


def mt940(*fields, account=FUND, opening="60F:C240701CZK1000,", closing="62F:C240702CZK1000,"):
    lines = [":20:SAMPLE", f":25:{account}", ":28C:7/1", f":{opening}", *fields, f":{closing}", "-"]
    return "".join(f"{line}\r\n" for line in lines).encode()
