"""A company whose true reserve is known: one claim for each accident month, and no noise."""

from typing import NamedTuple

import pandas as pd

COST, LOSS_RATIO = 100_000, 0.8
FIRST, LAST = pd.Period("2019-01"), pd.Period("2027-12")
COLUMNS = ["Line", "Claim", "Accident date", "Transaction date", "Paid", "Incurred"]


class Line(NamedTuple):
    """Its claims are paid and reported evenly over so many months."""

    paying: int = 24
    reporting: int = 6
    growth: float = 0.0
    """From one accident year to the next."""
    first: pd.Period = FIRST
    last: pd.Period = LAST

    def cost(self, month):
        return COST * (1 + self.growth) ** (month.year - FIRST.year)

    def months(self):
        return pd.period_range(self.first, self.last)


def end_of(month):
    return month.end_time.normalize()


class Insurer:
    def __init__(self, **lines):
        self.lines = lines
        self.claims = pd.DataFrame(
            [
                (
                    name,
                    f"{name} {month}",
                    month.start_time,
                    end_of(month + age),
                    line.cost(month) / line.paying,
                    line.cost(month) / line.reporting * (age < line.reporting),
                )
                for name, line in lines.items()
                for month in line.months()
                for age in range(line.paying)
            ],
            columns=COLUMNS,
        )

    def add_claim(self, line, happened, reported, settled, amount):
        claim = (line, f"Large {len(self.claims)}", happened.start_time)
        rows = [(*claim, end_of(reported), 0, amount), (*claim, end_of(settled), amount, 0)]
        self.claims = pd.concat(
            [self.claims, pd.DataFrame(rows, columns=COLUMNS)], ignore_index=True
        )

    def rename(self, old, new):
        self.lines = {new if name == old else name: line for name, line in self.lines.items()}
        self.claims["Line"] = self.claims["Line"].replace(old, new)

    def listing(self, month):
        return self.claims[self.claims["Transaction date"] <= end_of(month)]

    def premium(self, month):
        """Earned to the end of `month`."""
        rows = [
            (name, own.year, line.cost(own) / LOSS_RATIO * (own <= month))
            for name, line in self.lines.items()
            for own in line.months()
            if own.year <= month.year
        ]
        table = pd.DataFrame(rows, columns=["Line", "Origin", "Premium"])
        return table.groupby(["Line", "Origin"], as_index=False).sum()

    def reserves(self, month):
        """By line and accident year: all that is yet to be paid on the claims that are known."""
        claims, known = self.claims, self.listing(month)["Claim"]
        unpaid = claims["Claim"].isin(known) & (claims["Transaction date"] > end_of(month))
        return (
            (claims["Paid"] * unpaid)
            .groupby([claims["Line"], claims["Accident date"].dt.year])
            .sum()
        )

    def files(self, month):
        """The keywords of a close that has the right data."""
        return {
            "data": self.listing(month),
            "premium_data": self.premium(month),
            "valuation": end_of(month).date(),
            "by": ["Line"],
        }
