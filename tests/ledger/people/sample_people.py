"""A small fund, and the invented people in its register."""

import io

from tests.support import events

FUND_IBAN, ANNA_IBAN = "CZ9708000000000000001001", "CZ6508000000192000145399"
BORIS_IBAN, OTHER_IBAN = "CZ9455000000001011038930", "AT611904300234573201"

PEOPLE = f"""investor,name,address,town,postcode,country,email,language,iban,reference
(fund),Sample Fund,,,,,,,{FUND_IBAN},
ANNA,Anna Sample,Sample Street 1,Brno,602 00,CZ,anna@example.org,cs,{ANNA_IBAN},700101
BORIS,Bořislav Vzorečník,Vzorová 22,Praha,110 00,CZ,boris@example.org,,{BORIS_IBAN},700102
"""

LAUNCH = events("""
    2023-12-31 subscription ANNA 1000
    2023-12-31 subscription BORIS 500
    2024-01-31 valuation 1500
""")
NO_FEES = {"management_fee": "0%", "performance_fee": []}


def table(text):
    return io.BytesIO(text.encode())


def registered(new_book, **terms):
    book = new_book(**NO_FEES | terms)
    book.post(LAUNCH)
    book.people(load=table(PEOPLE))
    return book


def exported(book, *arguments, **options):
    book.export(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()
