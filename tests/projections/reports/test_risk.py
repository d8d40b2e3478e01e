"""Weekly means, volatility and the risk class."""

import datetime as dt
import random
import statistics
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest

from projections.reports.series.risk import migrated
from tests.projections.reports.books import Book, day, event, every, month_ends, prices, walk

EDGES = ["0.5", "2", "5", "10", "15", "25"]


def with_volatility(percent, last_price_less=0):
    """52 weeks: no change in all but one, of r. The variance is r ** 2 / 52, so r a year."""
    amounts = [100] * 52 + [100 + Decimal(percent) - last_price_less]
    return Book(*prices(dict(zip(every(7, "2023-01-01", "2023-12-31"), amounts, strict=True))))


@pytest.mark.parametrize(("risk_class", "edge"), list(enumerate(EDGES, 2)))
def test_a_class_includes_its_lower_edge(risk_class, edge):
    on_it = with_volatility(edge).report("mk")
    assert on_it.one("volatility", "5Y").value == Decimal(edge)
    assert on_it.value("measured_class") == str(risk_class)
    just_under = with_volatility(edge, Decimal("1e-18")).report("mk")
    assert just_under.value("measured_class") == str(risk_class - 1)


@pytest.mark.parametrize(("risk_class", "edge"), list(enumerate(EDGES, 2)))
def test_an_edge_reached_by_returns_with_no_finite_decimal_is_still_the_edge(risk_class, edge):
    # 53 returns with a mean of zero, whose squares add up to the edge's: 2 x (17² + 7²) = 26².
    amounts = [Fraction(26**4)] * 50
    for part in (17, -17, 7, -7):
        amounts.append(amounts[-1] * (1 + Fraction(edge) / 100 * part / 26))
    spelled = [Decimal(each.numerator) / each.denominator for each in amounts]
    book = Book(*prices(dict(zip(every(7, "2023-01-01", "2024-01-07"), spelled, strict=True))))
    assert book.report("mk").value("measured_class") == str(risk_class)


def test_a_mean_of_exactly_a_half_rounds_up():
    # Returns of 1/3 and of 0.00001% - 1/3.
    book = Book(*prices({"2024-01-07": 9, "2024-01-14": 12, "2024-01-21": "8.0000012"}))
    assert book.report("mk").value("weekly_mean", "inception") == "0.00001"


def test_a_price_that_never_moves_is_class_one():
    rows = with_volatility(0).report("mk")
    assert (rows.value("volatility", "5Y"), rows.value("risk_class")) == ("0.00000", "1")


def test_only_the_five_year_volatility_and_the_classes_accept_a_shorter_history():
    rows = with_volatility(13).report("mk")
    assert rows.value("weekly_mean", "1Y") == rows.value("weekly_mean", "inception") == "0.25000"
    assert "needs 104 weekly returns" in rows.why_empty("volatility", "2Y")
    assert "needs 260 weekly returns" in rows.why_empty("weekly_mean", "5Y")
    for figure in ("volatility", "measured_class", "risk_class"):
        assert "only 52 weeks of 260" in rows.one(figure, "5Y").note


def test_the_first_reference_day_with_13_weekly_returns_sets_the_class():
    # 13 weeks from 1 January end on 1 April, and the next reference day is the 7th.
    book = Book(*prices(dict.fromkeys(every(1, "2024-01-01", "2024-04-30"), 100)))
    assert "13 weekly returns" in book.report("mk", "2024-04-06").why_empty("risk_class")
    assert book.report("mk", "2024-04-07").value("risk_class") == "1"


def test_the_class_migrates_on_the_sixteenth_reference_day_in_another():
    # One week of +8% in n gives 8% x sqrt(52 / n): class 4 from n = 34 to 133.
    days = every(1, "2023-01-01", "2024-06-30")
    book = Book(*prices({each: 100 if each.year == 2023 else 108 for each in days}))
    before, after = book.report("mk", "2024-04-29"), book.report("mk", "2024-04-30")
    assert (before.value("measured_class"), before.value("risk_class")) == ("4", "1")
    assert after.value("risk_class") == "4"
    assert "in force since 2024-04-30" in after.one("risk_class").note


def test_a_reference_day_with_a_missing_price_holds_a_migration_back():
    # The price of 10 January is too old on 29 February, so the 16 days run from 7 March.
    days = every(1, "2023-01-01", "2024-01-10") + every(1, "2024-03-01", "2024-06-30")
    book = Book(*prices({each: 100 if each.year == 2023 else 108 for each in days}))
    assert book.report("mk", "2024-06-29").value("risk_class") == "1"
    assert book.report("mk", "2024-06-30").value("risk_class") == "4"


def test_the_class_stays_when_the_volatility_comes_back_within_four_months():
    # 0.54% x sqrt(52 / n) is 0.5% or more up to n = 60, which is the end of February.
    days = every(1, "2023-01-01", "2024-06-30")
    book = Book(*prices({each: 100 if each.year == 2023 else "100.54" for each in days}))
    rows = book.report("mk", history=True)
    assert [row.value for row in rows.all("measured_class")].count(2) == 8
    assert {row.value for row in rows.all("risk_class")} == {None, 1}


@pytest.mark.parametrize(
    ("recent", "expected"),
    [
        ([5] * 9 + [6] * 7, 5),
        ([5] * 8 + [6] * 8, 6),
        ([6] * 7 + [5] * 8 + [6], 6),
        ([3] * 6 + [5] * 6 + [6] * 4, 5),
        ([4] + [5] * 15, 4),
        ([5] * 8 + [None] + [5] * 7, 4),
    ],
)
def test_migration_is_to_the_most_frequent_class_and_the_most_recent_on_a_tie(recent, expected):
    assert migrated(4, recent) == expected


def test_a_friday_holiday_takes_the_price_of_the_day_before():
    quoted = {each: 100 for each in every(1, "2023-01-02", "2024-04-30") if each.weekday() < 5}
    del quoted[day("2024-03-29")]
    quoted |= {day("2024-03-28"): 125, day("2024-04-01"): 999}
    book = Book(*prices(quoted), event("2024-02-01", "distribution", 7))
    march, april = book.report("si-kd", "2024-03-31"), book.report("si-kd", "2024-04-30")
    assert march.dates("weekly_mean") == ("2023-03-31", "2024-03-28")
    assert march.value("weekly_mean") == "0.48"  # 25% / 52
    assert march.value("weekly_sd") == "3.47"  # 25% / sqrt(52)
    assert april.value("weekly_mean") == "0.10"  # (25% - 20%) / 52
    assert april.value("weekly_sd") == "4.48"  # sqrt((625 + 400 - 25 / 52) / 51)


def monthly(count, returns):
    return Book(*walk(month_ends("2015-12-31", "2025-12-31")[: count + 1], returns))


def test_a_monthly_valued_fund_has_volatility_from_month_ends_and_no_weekly_figures():
    book = monthly(12, ["0"] * 11 + ["0.12"])
    rows = book.report("mk")
    assert rows.value("volatility", "1Y") == "12.00000"
    assert "month-end returns" in rows.one("volatility", "1Y").note
    assert rows.value("risk_class") == "5"
    assert "12 month-end returns" in book.report("mk", "2016-12-30").why_empty("risk_class")
    weekly = [rows.one("return", "1W"), *rows.all("weekly_mean")]
    weekly += [book.report("si-kd").one(figure) for figure in ("weekly_mean", "weekly_sd")]
    assert all(row.value is None and "median gap" in row.note for row in weekly)


def test_five_years_are_60_month_end_returns_and_inception_is_all_of_them():
    rows = monthly(61, ["0.5"] + ["0"] * 60).report("mk")
    assert rows.value("volatility", "5Y") == "0.00000"
    assert rows.value("volatility", "inception") == "22.17664"  # 50% x sqrt(12 / 61)


def test_a_monthly_valued_fund_migrates_after_four_month_ends():
    rows = monthly(16, ["0"] * 12 + ["0.08"] + ["0"] * 3).report("mk", history=True)
    assert rows.by_name("risk_class")[-5:] == [
        *[(end, "1") for end in ("2016-12-31", "2017-01-31", "2017-02-28", "2017-03-31")],
        ("2017-04-30", "4"),
    ]


@pytest.mark.parametrize(
    ("gaps", "is_monthly"),
    [([7, 7, 30], False), ([1, 8, 8], True), ([1, 1, 13, 13], False), ([1, 1, 14, 14], True)],
)
def test_prices_are_monthly_when_their_median_gap_exceeds_seven_days(gaps, is_monthly):
    days = [day("2024-01-01") + dt.timedelta(days=sum(gaps[:n])) for n in range(len(gaps) + 1)]
    rows = Book(*prices(dict.fromkeys(days, 100))).report("mk")
    assert (rows.value("weekly_mean", "inception") is None) == is_monthly


def test_a_suspension_empties_the_figures_that_end_or_start_in_it():
    days = every(7, "2018-01-07", "2019-01-06") + every(7, "2019-06-02", "2024-03-31")
    book = Book(*prices(dict.fromkeys(days, 100)))
    during = book.report("mk", "2019-04-30")
    assert all(row.value is None and "over 45 days old" in row.note for row in during)
    after = book.report("mk", "2019-06-02").one("volatility", "1Y")
    assert "20 weeks with no new price" in after.note
    later = book.report("mk", "2024-03-31")
    assert "over 45 days old" in later.why_empty("weekly_mean", "5Y")
    assert later.dates("volatility", "5Y") == ("2019-06-02", "2024-03-31")
    assert "only 252 weeks" in later.one("volatility", "5Y").note


def test_history_repeats_the_report_of_each_reference_day():
    days = [*month_ends("2022-01-31", "2023-03-31"), *every(1, "2023-04-01", "2023-07-10")]
    book = Book(*walk(days, ["0.01", "-0.02", "0.015"] * 40))
    rows = book.report("mk", history=True, publish=True)
    names = [row.name for row in rows.all("risk_class")]
    assert names[-5:] == ["2023-06-07", "2023-06-14", "2023-06-21", "2023-06-30", "2023-07-07"]
    assert rows.periods("weekly_mean") == ["1Y", "2Y", "5Y", "inception"] * len(names)
    assert len(rows) == 7 * len(names)
    for row in rows:
        then = book.report("mk", row.name, publish=True).one(row.figure, row.period)
        assert (row.value, row.start, row.end) == (then.value, then.start, then.end)


@pytest.mark.parametrize("seed", range(2))
def test_six_random_years_agree_with_the_rules_worked_the_long_way(seed):
    chance = random.Random(seed)
    days = [each for each in every(1, "2018-01-01", "2023-12-31") if chance.random() < 0.7]
    moves = [chance.randint(-9, 9) * (1 + n // 90 % 5) * (1 + n // 400) for n in range(len(days))]
    events = walk(days, [Fraction(move, 10000) for move in moves])
    paid = {each: Decimal("0.25") for each in every(97, "2018-03-01", "2023-12-31")}
    quoted, on = {day(e["date"]): Decimal(e["amount"]) for e in events}, {}
    for each in every(1, days[0], "2023-12-31"):
        on[each] = each if each in quoted else on[each - dt.timedelta(days=1)]
    weekly = {
        end: (quoted[on[end]] + sum(v for ex, v in paid.items() if on[start] < ex <= on[end]))
        / quoted[on[start]]
        - 1
        for end in on
        if (start := end - dt.timedelta(days=7)) in on
    }
    book = Book(*events, *(event(ex, "distribution", amount) for ex, amount in paid.items()))
    rows = book.report("mk", "2023-12-31", history=True)
    got = {(row.name, row.figure, row.period): row.value for row in rows}

    in_force, measured, held, ends = None, [], set(), month_ends(days[0], "2023-12-31")
    for each in (d for d in on if d.day in (7, 14, 21) or d in ends):
        steps = [each - dt.timedelta(weeks=n) for n in range(260)]
        returns = [100 * weekly[step] for step in steps if step in weekly]
        if len(returns) < 13:
            continue
        volatility = statistics.stdev(returns) * Decimal(52).sqrt()
        measured.append(1 + sum(volatility >= Decimal(edge) for edge in EDGES))
        if in_force not in measured[-16:]:
            in_force = Counter(reversed(measured[-16:])).most_common(1)[0][0]
        held.add(in_force)
        wanted = {("volatility", "5Y"): volatility}
        for period, weeks in {"1Y": 52, "2Y": 104, "5Y": 260}.items():
            is_whole = len(returns) >= weeks
            wanted["weekly_mean", period] = sum(returns[:weeks]) / weeks if is_whole else None
        if len(returns) < 260:
            wanted["weekly_mean", "inception"] = sum(returns) / len(returns)
        for key, value in wanted.items():
            assert got[str(each), *key] == (
                value and value.quantize(Decimal("1e-5"), ROUND_HALF_UP)
            )
        assert got[str(each), "measured_class", "5Y"] == measured[-1]
        assert got[str(each), "risk_class", "5Y"] == in_force
    assert len(held) > 1
