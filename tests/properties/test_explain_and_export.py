"""Under any terms, an explanation can be redone by hand and the journal balances."""

import random
import re
from fractions import Fraction
from itertools import takewhile

from beancount import loader

from tests.funds import random_fund
from tests.oracle import PLACES, power
from tests.properties.books import either_format

TOKEN = re.compile(r"\d[\d,]*(?:\.\d+)?%?|[-+x/^()]")
ARITHMETIC = re.compile(r"[-+x/^() \d,.%]+")
# Words that stand between the numbers of a sum.
WORDS = re.compile(
    r"^gross |^\S+ a year: |the fund's | of fees charged on deals| charged on deals"
    r"| due on the fee day| accrued at opening| that moved with a transfer's accrued fee| accrued"
    r"|^the tiers give more than the limit, so | \((?:final|accrued)\)$|[,:] [a-zA-Z].*"
)
REDONE = re.compile(
    r"gross|cost|\w+_fee(_due|_accrued|_limit)?|\w+_return|chargeable_gain|threshold_.|tier_.|net"
    r"|weight|p\w+_fee_nav|marks|days_.*|yearly_rate.*"
)
REDONE_IF_A_SUM = re.compile(r"mark_\d+|value_before_dealing")
ROUNDED_IN_A_DEAL = re.compile(r"; (the charge is )?([^;]*), rounded")


def calculate(sum_):
    """Works a sum out as a calculator would."""
    assert ARITHMETIC.fullmatch(sum_), sum_
    tokens = [*TOKEN.findall(sum_), None]

    def take(*wanted):
        return tokens.pop(0) if tokens[0] in wanted else None

    def factor():
        if take("-"):
            return -factor()
        if take("("):
            value = total()
            take(")")
        else:
            number = tokens.pop(0).replace(",", "")
            value = Fraction(number.rstrip("%")) / (100 if "%" in number else 1)
        return power(value, factor()) if take("^") else value

    def product():
        value = factor()
        while operator := take("x", "/"):
            value = value * factor() if operator == "x" else value / factor()
        return value

    def total():
        value = product()
        while operator := take("+", "-"):
            value += product() if operator == "+" else -product()
        return value

    return total()


def leeway(name, step, minor):
    """How far the step's own rounding, and that of the numbers it quotes, may take it."""
    if name == "weight":
        return Fraction(1, 2 * 10**10)
    if name.startswith("yearly_rate"):
        return Fraction(1, 10**14)
    quoted = [calculate(each) for each in TOKEN.findall(step.working) if each[0].isdigit()]
    if name == "relative_return":
        return (
            Fraction(1, 2 * 10**6) + (100 + abs(Fraction(step.value))) * minor / 10**4 / quoted[1]
        )
    from_quotes = minor / 100  # unrounded amounts and ratios are quoted to only so many places
    if "so that the investors add up" in step.working:
        return minor + from_quotes
    if name == "gross" or step.working.endswith("rounded"):
        return minor / 2 + from_quotes
    return from_quotes


def check_step(step, earlier, minor):
    name, value, working = step.step.removeprefix("closing_"), Fraction(step.value), step.working
    if not value and re.search("no perf|nothing is left", working):
        return
    if REDONE.fullmatch(name) or (REDONE_IF_A_SUM.fullmatch(name) and working[0].isdigit()):
        redone = calculate(WORDS.sub("", working)) * (100 if "in percent" in working else 1)
        if "or zero" in working:
            redone = max(redone, 0)
        if "rounded: the fees never exceed the stake" in working:
            redone = min(redone, *(Fraction(s.value) for s in earlier if s.step == "gross"))
        assert abs(redone - value) <= leeway(name, step, minor), step
    if name.startswith("daily_values"):
        days = list(takewhile(lambda each: each.step.startswith("days_"), reversed(earlier)))
        assert abs(sum(Fraction(each.value) for each in days) - value) <= minor / 100, step
    for is_charge, sum_ in ROUNDED_IN_A_DEAL.findall(working):
        redone = calculate(re.sub(r"net |the price | a unit| units", "", sum_))
        stated = calculate(re.search(r"charge of (\S+)", working)[1]) if is_charge else value
        assert abs(redone - stated) <= minor * Fraction(51, 100), step


@either_format(3, 6, dealing=2)
def test_each_step_follows_from_its_own_numbers_and_the_last_are_the_rows(book_of, seed, wide):
    fund = random_fund(seed, wide=wide)
    book, minor = book_of(fund), Fraction(1, 10 ** PLACES[fund.terms["currency"]])
    keeps_a_mark = {event["ref"] for event in fund.events if "crystallise" in event}
    rows = [row for rows in fund.expected.rows.values() for row in rows]
    for row in random.Random(seed).sample(rows, min(len(rows), 15)):
        steps = book.explain(row["investor"], row["date"], share_class=row["share_class"])

        for number, step in enumerate(steps):
            check_step(step, steps[:number], minor)
        if any("moved with a transfer's" in step.working for step in steps):
            assert keeps_a_mark & set(steps[-5].refs)
        accrued = [step.value for step in steps if step.step.endswith("performance_fee_accrued")]
        if row["performance_fee_accrued"]:
            assert accrued[-1] == row["performance_fee_accrued"]
        last = ["pre_fee_nav", "weight", "management_fee", "performance_fee", "post_fee_nav"]
        assert [(s.step, s.value) for s in steps[-5:]] == [(name, row[name]) for name in last]


@either_format(2, 2, dealing=1, units=2)
def test_the_journal_loads_in_beancount_without_errors(book_of, tmp_path, seed, wide):
    fund = random_fund(seed, wide=wide)
    book_of(fund).export(tmp_path / "fund.beancount", "beancount")

    entries, errors, _ = loader.load_string((tmp_path / "fund.beancount").read_text())

    assert errors == []
    assert entries
