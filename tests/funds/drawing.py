"""The dates, refs and amounts of one random fund."""

from datetime import timedelta
from fractions import Fraction

from tests.oracle import rounded


def text(amount, places):
    whole, part = divmod(int(rounded(abs(amount), places) * 10**places), 10**places)
    return "-" * (amount < 0) + (f"{whole}.{part:0{places}}" if places else str(whole))


def of_class(share_class):
    return {"class": share_class} if share_class else {}


class Draw:
    def __init__(self, rng, places):
        self.rng, self.places, self.minor = rng, places, Fraction(1, 10**places)
        self.size = rng.choice(["tiny", "equal", "equal", "round", "ordinary", "ordinary", "huge"])
        self.equal_amount = rng.choice([1, 7, 1000, 100_000, 1_563_678])
        self.numbers = rng.sample(range(2000), 2000)

    def event(self, day, kind, **fields):
        ref = f"{self.rng.choice('Ee')}{self.numbers.pop()}"
        return {"date": str(day), "type": kind, "ref": ref} | fields

    def money(self, amount):
        return text(max(amount, self.minor), self.places)

    def amount(self):
        rng = self.rng
        return self.money(
            {
                "tiny": rng.randint(1, rng.choice([3, 300])) * self.minor,
                "equal": self.equal_amount,
                "round": rng.randint(1, 50) * 10_000,
                "ordinary": rng.randint(10**4, 10**9) * self.minor,
                "huge": rng.randint(1, rng.choice([100, 10**12, 2 * 10**15]) * 10**self.places)
                * self.minor,
            }[self.size]
        )

    def between(self, first, last):
        if self.rng.random() < 0.5:
            return last
        return first + timedelta(self.rng.randint(0, (last - first).days))
