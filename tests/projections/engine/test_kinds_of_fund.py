"""A term or an event of the other kind of fund is refused by name, with what to use instead."""

import pytest

from ledger import Refused
from tests.projections.engine.by_hand import NO_FEES
from tests.support import events, terms_of

UNITS = NO_FEES | {"fees_by": "class"}
GROUP = UNITS | {"performance_period": "yearly"}
CLASSES = {"classes": {"A": {}, "B": {}}}
TIERS = {"performance_fee": [{"above": "0%", "rate": "20%"}]}
LAUNCH = "2024-01-10 subscription ANNA 1000 class=A\n"


def with_priority(junior_terms=None, **priority):
    return {"classes": {"P": {"priority": {"junior": "J"} | priority}, "J": junior_terms or {}}}


@pytest.mark.parametrize(
    ("terms", "says"),
    [
        ({"unit_decimals": 2}, "unit_decimals is a term of a unit fund"),
        ({"price_rounding": "down"}, "or remove price_rounding"),
        ({"remainder": "fund"}, "or remove remainder"),
        ({"initial_price_until": "2024-03-31"}, "or remove initial_price_until"),
        ({"classes": {"A": {"charges_to": "fund"}}}, "or remove charges_to"),
        ({"investors": {"ANNA": {"gains_tax": "19%"}}}, "or remove gains_tax"),
        ({"distribution_tax": "15%"}, 'Set fees_by = "class" if the classes pay'),
        (with_priority(), "priority is a term of a unit fund"),
        (UNITS | {"valuation_basis": "after_dealing"}, 'Use "before_dealing" or "total_assets"'),
        (UNITS | {"classes": {"A": {"hurdle": "soft"}}}, 'hurdle = "soft" cannot.*Use "hard"'),
        (UNITS | {"performance_fee_on": "before_management_fee"}, 'Use "after_management_fee"'),
        (UNITS | {"investors": {"ANNA": {"management_fee": "0%"}}}, "own management_fee.*rebate"),
        (UNITS | {"investors": {"ANNA": TIERS}}, "ANNA has their own performance_fee"),
        (UNITS | {"unit_decimals": 0}, "Say who keeps it"),
        (UNITS | {"classes": {"A": {"unit_decimals": 0}}}, "unit_decimals = 0 in class A"),
        (UNITS | {"unit_decimals": 9}, "unit_decimals"),
        (GROUP | CLASSES | {"priority": {"junior": "A"}}, "priority is a term of one class"),
        (GROUP | with_priority(junior="X"), "names the junior X"),
        (GROUP | with_priority(junior="P"), "names the junior P"),
        (GROUP | with_priority(at_least="8%", at_most="6%"), "at_least above at_most"),
        (UNITS | with_priority(), "needs a performance_period"),
        (GROUP | with_priority(TIERS), "class J has a performance_fee"),
    ],
)
def test_terms_that_do_not_fit_the_kind_of_fund_are_refused(new_book, terms, says):
    with pytest.raises(Refused, match=says):
        new_book(**terms)


def test_an_investor_of_a_unit_fund_may_have_their_own_charges_and_taxes(new_book):
    own = {"entry_charge": "1%", "exit_charge": "0%", "gains_tax": "0%", "distribution_tax": "5%"}
    book = new_book(**UNITS, investors={"ANNA": own})
    book.post(events("2024-01-10 subscription ANNA 1000"))
    assert str(book.deals()[0].charge) == "10.00"


@pytest.mark.parametrize(
    ("terms", "lines", "says"),
    [
        ({}, "2024-01-10 opening ANNA units=10 class=A", "`units` on this opening.*its `amount`"),
        ({}, "2024-01-10 opening ANNA 1000 cost=900 class=A", "`cost` on this opening"),
        ({}, LAUNCH + "2024-01-11 transfer ANNA BORIS 10 cost=9 class=A", "`cost` on this tra"),
        ({}, LAUNCH + "2024-01-11 cash_out 10 account=tax", "withholds no tax"),
        (UNITS, "2024-01-10 opening ANNA 1000 class=A", "`amount` on this opening.*its `units`"),
        (UNITS, "2024-01-10 opening ANNA units=10 mark=900 class=A", "`mark`.*initial_mark"),
        (UNITS, "2024-01-10 opening ANNA units=10 loss_carried=5 class=A", "`loss_carried`"),
        (UNITS, LAUNCH + "2024-01-11 transfer ANNA BORIS 10 crystallise=false class=A", "`cryst"),
        (UNITS, LAUNCH + "2024-01-11 transfer ANNA BORIS 10 class=A to_class=B", "receiver's sw"),
        (UNITS, LAUNCH + "2024-01-11 transfer ANNA ANNA 10 class=A to_class=B cost=9", "keeps"),
        (UNITS, LAUNCH + "2024-01-11 valuation 1000 basis=after_dealing", "before_dealing"),
        (UNITS, LAUNCH + "2024-01-11 split 1.5 class=A", "whole number of new units"),
        (UNITS, LAUNCH + "2024-01-11 redemption ANNA units=1.00001 class=A", "which is 4"),
        (UNITS, LAUNCH + "2024-01-11 distribution 100 class=A", "price"),
    ],
)
def test_events_that_do_not_fit_the_kind_of_fund_are_refused(new_book, terms, lines, says):
    book = new_book(**terms | CLASSES, settlement="posted")
    with pytest.raises(Refused, match=says):
        book.post(events(lines))
    assert len(book.log()) == 1


@pytest.mark.parametrize(
    ("amended", "says"),
    [
        ({"fees_by": "investor"}, "fees_by .investor.: this cannot be amended"),
        ({"classes": {"A": {"unit_decimals": 2}, "B": {}}}, "unit_decimals cannot be amended"),
    ],
)
@pytest.mark.parametrize("since", ["2024-01-20", "2024-04-10", "2024-09-01"])
def test_the_launch_fixes_the_kind_of_fund_and_a_deal_its_class_s_decimals(
    new_book, amended, says, since
):
    book = new_book(**UNITS | CLASSES)
    months = (f"2024-0{month}-15 valuation 1000" for month in range(1, 6))
    book.post(events(LAUNCH + "\n".join(months)))
    with pytest.raises(Refused, match=says):
        book.amend(terms_of(**UNITS | CLASSES | amended), since, restate="a mistake")


def test_a_class_that_has_not_dealt_can_still_get_other_decimals(new_book):
    book = new_book(**UNITS | CLASSES)
    book.post(events(LAUNCH))
    book.amend(terms_of(**UNITS, classes={"A": {}, "B": {"unit_decimals": 1}}), "2024-01-15")
    book.post(events("2024-01-20 valuation 1000\n2024-01-20 subscription BORIS 155 class=B"))
    assert str(book.deals()[-1].units) == "1.5"
