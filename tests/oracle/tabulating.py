"""The rows of a valuation day, and the listings that are read off them."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from tests.oracle.arithmetic import ZERO, percent, rounded
from tests.oracle.timekeeping import period_of


@dataclass
class Tally:
    """What one stake did and paid, or in a unit fund bore, since the last fee day."""

    opening_nav: Fraction = ZERO
    subscriptions: Fraction = ZERO
    redemptions: Fraction = ZERO
    distributions: Fraction = ZERO
    management_fee: Fraction = ZERO
    performance_fee: Fraction = ZERO
    accrued_at_start: Fraction = ZERO  # of the performance fee

    def row(self, key, day, is_fee_day, post_fee_nav, management, performance):
        pre_fee_nav = post_fee_nav + management + performance
        paid_in = self.subscriptions - self.redemptions - self.distributions
        return key._asdict() | {
            "date": day,
            "status": "final" if is_fee_day else "accrued",
            "opening_nav": self.opening_nav,
            "subscriptions": self.subscriptions,
            "redemptions": self.redemptions,
            "distributions": self.distributions,
            "gain": pre_fee_nav - self.opening_nav - paid_in,
            "pre_fee_nav": pre_fee_nav,
            "management_fee": management,
            "performance_fee": performance,
            "post_fee_nav": post_fee_nav,
        }


def weighted(rows):
    total = sum(row["pre_fee_nav"] for row in rows)
    return [
        row | {"weight": rounded(row["pre_fee_nav"] / total, 10) if total else ZERO} for row in rows
    ]


def rows_of(fund, is_fee_day):
    day, grosses, rows = fund.now.day, fund.split(), []
    for key, tally in sorted(fund.tallies.items()):
        holder, gross = fund.holders.get(key), grosses.get(key, ZERO)
        accrued = holder.fees(gross, fund.now, fund.money) if holder else (ZERO, ZERO)
        management = tally.management_fee + accrued[0]
        performance = tally.performance_fee + accrued[1] - tally.accrued_at_start
        post_fee_nav = gross - sum(accrued)
        rows.append(
            tally.row(key, day, is_fee_day, post_fee_nav, management, performance)
            | {
                "loss_carried": fund.money(holder.carried) if holder else ZERO,
                "units": rounded(post_fee_nav / fund.prices[day][key.share_class], 4),
                "management_fee_accrued": accrued[0],
                "performance_fee_accrued": accrued[1],
                "management_fee_charged": tally.management_fee,
                "performance_fee_charged": tally.performance_fee,
            }
        )
    return weighted(rows)


def stake(line):
    return line["investor"], line["share_class"]


def units_register(fund, start, end):
    """A line for each stake that held or dealt units from `start` to `end`."""

    def held(days):
        rows = fund.rows[max(days)] if days else []
        return {stake(row): row["units"] for row in rows if row["units"]}

    opening = held([day for day in fund.rows if day < start])
    closing = held([day for day in fund.rows if day <= end])
    deals = [deal for deal in fund.deals if start <= deal["date"] <= end and deal["units"]]
    lines = []
    for key in sorted({*opening, *closing, *map(stake, deals)}):
        own = [deal for deal in deals if stake(deal) == key]
        redeemed = sum(d["units"] for d in own if d["type"] in ("redemption", "transfer_out"))
        issued = sum(deal["units"] for deal in own) - redeemed
        before, after = opening.get(key, ZERO), closing.get(key, ZERO)
        lines.append(
            {
                "investor": key[0],
                "share_class": key[1],
                "opening": before,
                "issued": issued,
                "redeemed": redeemed,
                "adjusted": after - before - issued + redeemed,
                "closing": after,
            }
        )
    return lines


def commissions(fund):
    """A line for each fee day, distributor and stake that has a charge or a fee."""
    lines, referrals, owners = [], list(fund.referrals), {}
    for day in fund.fee_days:
        charges = Counter()
        while referrals and referrals[0][0] <= day:
            _, distributor, key, charge = referrals.pop(0)
            owners[key] = distributor
            charges[distributor, key] += charge
        rows = [row for row in fund.rows[day] if stake(row) in owners]
        fees = {(owners[stake(row)], stake(row)): row["management_fee"] for row in rows}
        for distributor, key in sorted({*charges, *fees}):
            charge, fee = charges[distributor, key], fees.get((distributor, key), ZERO)
            shares = fund.agreed.on(day)["distributors"][distributor]
            commission = fund.money(percent(shares["entry_share"]) * charge)
            commission += fund.money(percent(shares["trail"]) * fee)
            line = {"date": day, "distributor": distributor, "investor": key[0]}
            line |= {"share_class": key[1], "entry_charges": charge, "management_fee": fee}
            lines += [line | {"commission": commission}] if charge or fee else []
    return lines


def costs(fund, year):
    """A line for each stake with a final row or a deal in the year that ends in `year`."""

    def is_in_year(day):
        return period_of(day, "yearly", fund.terms["year_end_month"]).last.year == year

    rows = [row for day in filter(is_in_year, fund.fee_days) for row in fund.rows[day]]
    kinds = ("subscription", "redemption", "rebate")
    dealt = [deal for deal in fund.deals if deal["type"] in kinds and is_in_year(deal["date"])]
    lines = []
    for key in sorted(set(map(stake, rows + dealt))):
        own = [row for row in rows if stake(row) == key]
        deals = [deal for deal in dealt if stake(deal) == key]
        values = [row["post_fee_nav"] for row in own if row["post_fee_nav"]]
        paid = {
            "entry_charges": sum(d["charge"] for d in deals if d["type"] == "subscription"),
            "exit_charges": sum(d["charge"] for d in deals if d["type"] == "redemption"),
            "management_fee": sum(row["management_fee"] for row in own),
            "performance_fee": sum(row["performance_fee"] for row in own),
        }
        rebates = sum(deal["amount"] for deal in deals if deal["type"] == "rebate")
        total = sum(paid.values()) - rebates
        average = fund.money(sum(values) / len(values)) if values else None
        lines.append(
            {"investor": key[0], "share_class": key[1], "average_value": average}
            | paid
            | {"rebates": rebates, "total": total}
            | {"percent": average and rounded(100 * total / average, 2)}
        )
    return lines
