"""The commands that write, each with the folder that it starts from."""

import shutil

from ledger import Ledger
from tests.ledger.bank.sample_bank import ACCOUNTS
from tests.support import FIXTURES, events, terms_of

BOOK, BANK_FILE = "fund.db", "payments.xml"
RELEASED = FIXTURES / "format-1"


def post(folder):
    """Enough rows to need new pages, and a month's end, which is stored among the views."""
    with Ledger.create(folder / BOOK, terms_of()) as book:
        book.post(events("2023-12-31 subscription ANNA 1000\n2024-01-31 valuation 1010"))
    orders = "".join(f"2024-02-29,subscription,{number:03}-X,5\n" for number in range(40))
    (folder / "day.csv").write_text(
        f"date,type,investor,amount\n2024-02-29,valuation,,1020\n{orders}"
    )
    return f"post {BOOK} day.csv"


def move_to_format_two(folder):
    shutil.copy(RELEASED / "fund.db", folder / BOOK)
    (folder / "day.csv").write_text("date,type,amount,name\n2024-08-30,index,101.5,PX\n")
    return f"post {BOOK} day.csv"


def pay(folder):
    with Ledger.create(folder / BOOK, terms_of(settlement="posted")) as book:
        book.post(
            events("""
                2024-02-29 cash_in 1000 investor=ANNA
                2024-02-29 subscription ANNA 1000
                2024-03-12 valuation 1000
                2024-03-12 redemption ANNA 100
            """)
        )
    (folder / "accounts.csv").write_text(ACCOUNTS, encoding="utf-8")
    return f"pay {BOOK} --on 2024-03-14 --accounts accounts.csv -o {BANK_FILE}"


def pay_and_keep(folder):
    """The book has a register, so it keeps the file with the orders."""
    pay(folder)
    with Ledger.open(folder / BOOK) as book:
        book.people(load=folder / "accounts.csv")
    return f"pay {BOOK} --on 2024-03-14 -o {BANK_FILE}"


def restore(folder):
    shutil.copy(RELEASED / "export.jsonl", folder)
    return f"restore {BOOK} export.jsonl"


SCENES = {each.__name__: each for each in (post, move_to_format_two, pay, pay_and_keep, restore)}
