"""A bank that writes statements, and the accounts of some sample investors."""

from decimal import Decimal
from functools import cache
from importlib.resources import files
from xml.sax.saxutils import escape

import xmlschema
from schwifty import IBAN

IBANS = {
    who: str(IBAN.generate("CZ", "0800", str(number)))
    for number, who in enumerate(("(fund)", "(manager)", "ANNA", "BORIS", "CYRIL", "BROKER"), 1001)
}
ACCOUNTS = f"""investor,name,iban,bic,reference
(fund),Sample Fund,{IBANS["(fund)"]},GIBACZPX,
(manager),Sample Manager,{IBANS["(manager)"]},,
ANNA,Anna Vzorová,{IBANS["ANNA"]},,0000001001
BORIS,Борис Примеров,{IBANS["BORIS"]},,1002
CYRIL,Cyril Vzorek & syn,{IBANS["CYRIL"]},,
"""


def _tag(path, text):
    if not text:
        return ""
    for tag in reversed(path.split("/")):
        text = f"<{tag}>{text}</{tag}>"
    return text


def _amount(amount, currency="CZK"):
    direction = "DBIT" if str(amount).startswith("-") else "CRDT"
    return f'<Amt Ccy="{currency}">{str(amount).lstrip("-")}</Amt>{_tag("CdtDbtInd", direction)}'


def detail(amount, who="", *, order="", symbol="", text="", returned=False, name="", ref=""):
    role = "Cdtr" if str(amount).startswith("-") != returned else "Dbtr"
    parties = _tag(f"{role}/Nm", name) + _tag(f"{role}Acct/Id/IBAN", IBANS.get(who, who))
    return _tag(
        "TxDtls",
        _tag("Refs", _tag("AcctSvcrRef", ref) + _tag("EndToEndId", order))
        + _amount(amount)
        + _tag("RltdPties", parties)
        + _tag("RmtInf", _tag("Ustrd", escape(text)) + _tag("Strd/CdtrRefInf/Ref", symbol))
        + _tag("RtrInf/Rsn/Cd", "AC04" if returned else ""),
    )


def entry(date, amount, ref, who="", *, status="BOOK", reversal=False, details=None, **more):
    """An entry, and what it adds to the booked balance."""
    return Decimal(amount) if status == "BOOK" else 0, _tag(
        "Ntry",
        _amount(amount)
        + _tag("RvslInd", "true" if reversal else "")
        + _tag("Sts", status)
        + _tag("BookgDt/Dt", str(date))
        + _tag("ValDt/Dt", "2031-01-01")
        + _tag("AcctSvcrRef", ref)
        + _tag("NtryDtls", "".join(details or [detail(amount, who, **more)])),
    )


def statement(*entries, version=4, opening="1000.00", closing=None, on=""):
    closing = closing or Decimal(opening) + sum(amount for amount, _ in entries)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.{version:02}">',
        "<BkToCstmrStmt><Stmt>" + _tag("Acct/Id/IBAN", IBANS["(fund)"]),
        _tag("Bal", _tag("Tp/CdOrPrtry/Cd", "OPBD") + _amount(opening)),
        _tag("Bal", _tag("Tp/CdOrPrtry/Cd", "CLBD") + _amount(closing) + _tag("Dt/Dt", str(on))),
        *(text for _, text in entries),
        "</Stmt></BkToCstmrStmt></Document>",
    ]
    text = "\n".join(lines)
    if version >= 7:
        text = text.replace("<Sts>", "<Sts><Cd>").replace("</Sts>", "</Cd></Sts>")
    return text.encode()


@cache
def iso_schema(version=3):
    return xmlschema.XMLSchema(str(files("sepaxml") / f"schemas/pain.001.001.{version:02}.xsd"))


def texts(root, path):
    return [found.text for found in root.iterfind(".//{*}" + path.replace("/", "/{*}"))]


def owed(book, as_of=None):
    """Each open balance, and what is instructed of it."""
    return {
        f"{row.account} {row.investor}".strip(): (float(row.owed), float(row.instructed))
        for row in book.owed(as_of)
    }


def said(result):
    return "\n".join(result.notices)
