"""`amend --set`, a file that leaves terms out, and `terms`."""

import tomllib

import pytest

from events.term_keys import as_table
from ledger import Refused
from tests.support import events, terms_of

LAUNCH = events("2023-12-31 subscription ANNA 1200")
EVERYTHING = {
    "name": 'Fond\xa0"Říp" \\ \x1b[31m\u202e\x7f\nII',
    "performance_period": "yearly",
    "high_water_mark": True,
    "loss_memory_years": 5,
    "cut_off": "12:00",
    "time_zone": "Europe/Prague",
    "locale": "cs",
    "classes": {"A": {"initial_price": "1.5", "performance_fee": []}, "B": {}},
    "investors": {"J. Novák": {"loss_memory_years": "never", "high_water_mark": False}},
}


def fees_on(book, *days):
    return [book.terms(as_of=day).management_fee for day in days]


def test_set_changes_the_keys_that_it_names_and_no_other(new_book):
    book = new_book(management_fee="2%", entry_charge="3%")
    book.amend(start="2024-01-01", set={"investors.ANNA.management_fee": "0.5%", "hurdle": "soft"})
    own = {"investors": {"ANNA": {"management_fee": "0.5%"}}, "hurdle": "soft"}
    assert as_table(book.terms()) == as_table(book.terms(as_of="2023-12")) | own
    assert (book.terms().management_fee, book.terms().entry_charge) == ("2%", "3%")


def test_a_set_rate_is_charged(new_book):
    book = new_book(performance_fee=[])
    book.post(LAUNCH)
    book.amend(start="2024-01-01", set="management_fee=6%")
    book.post(events("2024-01-31 valuation 1200"))
    assert str(book.fees("2024-01")[0].management_fee) == "6.00"


@pytest.mark.parametrize(
    ("setting", "path", "value"),
    [
        ("high_water_mark=TRUE", ["high_water_mark"], True),
        ("redemption_notice_days=30", ["redemption_notice_days"], 30),
        ("name=2024", ["name"], "2024"),
        ("name=[A] = b", ["name"], "[A] = b"),
        ('management_fee="0,5 %"', ["management_fee"], "0.5%"),
        ("performance_fee=[]", ["performance_fee"], []),
        ("performance_fee=[{above=5%,rate=20%}]", ["performance_fee", 0, "rate"], "20%"),
        ("investors.J.K.hurdle=soft", ["investors", "J.K", "hurdle"], "soft"),
        ('investors."a=b".hurdle=soft', ["investors", "a=b", "hurdle"], "soft"),
        ("classes.I={}", ["classes", "I"], {}),
        ("classes.I.initial_price=10.50", ["classes", "I", "initial_price"], "10.5"),
    ],
)
def test_a_value_is_read_as_a_shell_leaves_it(book, setting, path, value):
    book.amend(start="2024-01-01", set=[setting])
    found = as_table(book.terms())
    for step in path:
        found = found[step]
    assert found == value


def test_an_empty_value_takes_a_key_or_a_table_out(new_book):
    own = {"management_fee": "0%", "hurdle": "soft"}
    book = new_book(error_threshold="1%", investors={"A": own, "B": own})
    book.amend(start="2024-01", set=["error_threshold=", "investors.A=", "investors.B.hurdle="])
    assert book.terms().error_threshold is None
    assert as_table(book.terms())["investors"] == {"B": {"management_fee": "0%"}}


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        (["managment_fee=1%"], "perhaps to management_fee"),
        (["managment_fee="], "perhaps to management_fee"),
        (["management_fee=1"], "percent sign"),
        (["management_fee"], "not KEY=VALUE"),
        (["hurdle=soft", "hurdle=hard"], "given twice"),
        (["investors.ANNA=1%"], "a table of terms"),
        (["investors="], "a table of terms"),
        (["investors.ANA="], "no such table"),
        (["performance_fee=[{"], "not TOML"),
        (["name="], "missing"),
        (["loss_memory_years=5"], "only under a high-water mark"),
        (["day_count=actual/360"], "cannot be amended"),
        ([], "either some keys or the whole terms"),
    ],
)
def test_a_bad_setting_is_refused(book, settings, reason):
    seq = book.post(LAUNCH).seq
    with pytest.raises(Refused, match=reason):
        book.amend(start="2024-01-01", set=settings)
    assert book.position().seq == seq


def test_a_change_is_carried_up_to_the_first_amendment_that_named_the_key(book):
    book.amend(start="2024-03", set="entry_charge=1%")
    book.amend(terms_of(entry_charge="1%", exit_charge="2%"), "2024-05")
    book.amend(terms_of(entry_charge="1%", exit_charge="2%", management_fee="3%"), "2024-07")
    book.amend(start="2024-09", set="hurdle=soft")
    receipt = book.amend(start="2024-01", set="management_fee=2%")
    months = ("2023-12", "2024-01", "2024-03", "2024-05", "2024-07", "2024-09")
    assert fees_on(book, *months) == ["1%", "2%", "2%", "2%", "3%", "3%"]
    assert book.terms(as_of="2024-05").exit_charge == "2%"
    assert "carried into the later terms from 2024-03-01, 2024-05-01." in receipt.notices[-2]
    assert (
        "from 2024-07-01 still stands, and changes management_fee from 2% to 3%"
        in (receipt.notices[-1])
    )
    assert book.amend(start="2024-01", set="management_fee=2%").added == 0
    book.amend(start="2024-02", set="management_fee=4%")  # being carried is not being named
    assert fees_on(book, *months) == ["1%", "2%", "4%", "4%", "3%", "3%"]


def test_a_file_has_named_what_it_changed_even_once_the_earlier_terms_agree_with_it(book):
    book.amend(terms_of(management_fee="3%"), "2024-07")
    book.amend(start="2024-01", set="management_fee=3%")
    book.amend(start="2024-02", set="management_fee=2%")
    assert fees_on(book, "2024-01", "2024-02", "2024-07") == ["3%", "2%", "3%"]


def test_two_settings_from_one_date_both_stand_and_both_are_named(book):
    book.amend(start="2024-07", set="management_fee=3%")
    book.amend(start="2024-07", set="hurdle=soft")
    book.amend(start="2024-01", set="management_fee=2%")
    assert (book.terms().management_fee, book.terms().hurdle) == ("3%", "soft")


def test_a_table_taken_out_later_stays_out(new_book):
    book = new_book(investors={"A": {"hurdle": "soft"}})
    book.amend(start="2024-07", set="investors.A=")
    book.amend(start="2024-01", set="investors.A.management_fee=0%")
    assert book.terms().investors == {}


def test_a_change_that_makes_a_later_amendment_senseless_is_refused(new_book):
    book = new_book(high_water_mark=True)
    book.amend(start="2024-07", set="loss_memory_years=5")
    with pytest.raises(Refused, match="carried into the amendment from 2024-07-01"):
        book.amend(start="2024-01", set="high_water_mark=false")


def test_voiding_says_where_the_change_lives_on(book):
    book.amend(start="2024-07", set="hurdle=soft")
    book.amend(start="2024-01", set="management_fee=2%")
    notices = " ".join(book.void("terms-2024-01-01", "a slip").notices)
    assert "from 2024-07-01 repeat this amendment" in notices
    assert "management_fee from 1% to 2%" in notices


def test_a_short_file_names_every_term_that_it_resets(new_book):
    book = new_book(management_fee="2%", performance_fee=[], investors={"A": {"hurdle": "soft"}})
    _, reset = book.amend(terms_of(entry_charge="1%"), "2024-01").notices
    for said in (
        "management_fee from 2% to 1%",
        "performance_fee from [] to [{above = 15%, rate = 10%}, {above = 25%, rate = 20%}]",
        "investors.A.hurdle from soft to unset",
    ):
        assert said in reset
    assert "entry_charge" not in reset


@pytest.mark.parametrize(
    ("terms", "setting", "start"),
    [
        ({}, "management_fee=2%", "2024-03-01"),
        ({"performance_period": "yearly"}, "hurdle=soft", "2025-01-01"),
        ({"management_fee_on": "daily"}, "management_fee=2%", None),
        ({}, "entry_charge=2%", None),
        ({}, "classes.I.management_fee=2%", None),
    ],
)
def test_amend_says_which_terms_wait_and_until_when(new_book, terms, setting, start):
    book = new_book(**terms)
    book.post(LAUNCH)
    waits = [n for n in book.amend(start="2024-02-15", set=setting).notices if "begins before" in n]
    assert [f"change from {start}" in notice for notice in waits] == [True] * bool(start)


@pytest.mark.parametrize("terms", [{}, EVERYTHING], ids=["defaults", "everything"])
def test_amend_takes_the_printed_terms_back_unchanged(new_book, feeledger, tmp_path, terms):
    book, file = new_book(**terms), tmp_path / "terms.toml"
    assert feeledger("terms", book.path, "-o", file).status == 0
    stated = tomllib.loads(file.read_text(encoding="utf-8"))
    assert {term: stated[term] for term in terms} == terms
    assert book.amend(file, "2024-01").added == 0


def test_the_command_line_sets_and_prints(book, feeledger):
    flags = ("--set", "management_fee=2%", "--set", "hurdle=soft", "--from", "2024-01-01")
    assert "The management fee is 2% a year" in feeledger("amend", book.path, *flags).out
    assert 'hurdle = "soft"' in feeledger("terms", book.path).out
    assert 'hurdle = "hard"' in feeledger("terms", book.path, "--as-of", "2023-12").out
    assert 'hurdle = "hard"' in feeledger("terms", book.path, "--known-at", "1").out


def test_the_printed_terms_begin_with_the_scheme_in_words(new_book, feeledger):
    printed = feeledger("terms", new_book(initial_price="0.1").path).out
    words = " ".join(" ".join(line[1:] for line in printed.splitlines() if line[:1] == "#").split())
    assert "it must leave out that day's subscriptions" in words
    assert "The management fee is 1% a year" in words
    assert "too few digits to carry a return" in words


def test_a_change_that_does_not_reach_a_class_says_so(new_book):
    book = new_book(classes={"A": {"management_fee": "2%"}, "B": {}})
    notices = book.amend(start="2024-01-01", set={"management_fee": "0.5%"}).notices
    assert notices[1].endswith("so classes.A.management_fee stays 2%.")
    both = {"management_fee": "0.4%", "classes.A.management_fee": "1%"}
    assert len(book.amend(start="2024-02-01", set=both).notices) == 1


def test_a_new_class_that_differs_only_in_case_is_pointed_out(new_book):
    book = new_book(classes={"A": {}})
    notices = book.amend(start="2024-01-01", set={"classes.a.management_fee": "1%"}).notices
    assert "a is a new class, and not the class A. Check the spelling." in notices


def test_a_new_benchmark_asks_for_the_level_that_it_lacks(book):
    book.post(events("2024-05-31 subscription ANNA 1000\n2024-06-28 valuation 1000"))
    book.amend(start="2024-07-01", set={"benchmark": "IX"})
    july = events("2024-07-15 valuation 1000\n2024-07-15 index 100 name=IX")
    with pytest.raises(Refused, match=r"no level on 2024-06-28.*Post an `index` row") as refusal:
        book.post(july)
    assert "void" not in str(refusal.value)
    assert book.post(july + events("2024-06-28 index 99 name=IX")).added == 3


def test_the_receipt_of_an_amendment_says_only_the_terms_that_are_new(book, feeledger):
    done = feeledger("amend", book.path, "--from", "2024-07-01", "--set", "exit_charge=1%")
    said = [line for line in done.out.splitlines() if line.startswith("- ")]
    assert said == ["- Entry costs 0% and exit 1%."]
