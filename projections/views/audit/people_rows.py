"""Declares the rows of the register of people, and of its history."""

import datetime as dt
from typing import Annotated

from attrs import fields, frozen

from events.messages import message
from projections.views.cash.instructions import TAX
from projections.views.figures.rows import Column

FUND, MANAGER = "(fund)", "(manager)"
OWN_ROWS = FUND, MANAGER, TAX

_Whose = Annotated[str, Column("The investor's id, or `(fund)`, `(manager)` or `(tax)`.")]


@frozen
class Person:
    """Holds one row of the register. What is not known is empty."""

    investor: _Whose
    name: Annotated[str, Column("The name, as documents and payments give it.")] = ""
    address: Annotated[str, Column("The street and number.", message("Address"))] = ""
    town: Annotated[str, Column("The town.", message("Town"))] = ""
    postcode: Annotated[str, Column("The postcode.", message("Postcode"))] = ""
    country: Annotated[str, Column("The country's two-letter code.")] = ""
    email: Annotated[str, Column("The email address.", message("Email"))] = ""
    language: Annotated[str, Column("The language of their documents.")] = ""
    iban: Annotated[str, Column("The account that they are paid to.", message("IBAN"))] = ""
    bic: Annotated[str, Column("Their bank's BIC.", message("BIC"))] = ""
    reference: Annotated[
        str,
        Column(
            "What their payments carry, such as a variable symbol.", message("Payment reference")
        ),
    ] = ""

    def postal_lines(self) -> list[str]:
        """Returns the lines of the address, without the country."""
        town = f"{self.postcode} {self.town}".strip()
        return list(filter(None, [*self.address.splitlines(), town]))


PARTICULARS = tuple(field.name for field in fields(Person))[1:]


@frozen
class ChangedValue:
    """Holds one value that a command changed, or would change."""

    investor: str
    field: str
    old: str
    new: str


@frozen
class PersonChange:
    """Holds one changed value. The values are empty once they have been erased."""

    seq: Annotated[int, Column("The event that records the change.", message("Seq"))]
    recorded_at: Annotated[dt.datetime, Column("When it was made.", message("Recorded at"))]
    posted_by: Annotated[str, Column("Who made it.", message("Posted by"))]
    investor: _Whose
    field: Annotated[str, Column("The column that changed, or `forgotten`.", message("Field"))]
    old: Annotated[str, Column("The value before.", message("Old value"))]
    new: Annotated[
        str, Column("The value after, or why they were forgotten.", message("New value"))
    ]
