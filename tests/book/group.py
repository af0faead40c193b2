"""The simulated insurer with large claims, two events, three treaties and two currencies.

`Group.expected` works its reserves out claim by claim, from the future that the close cannot see,
and uses nothing of the product. A large claim starts as its month's ordinary one and then outgrows
the cap, so that the attritional part has no noise and its true reserve can be met exactly.
"""

from collections import defaultdict

import pandas as pd

from tests.promise.insurer import COST, Insurer, Line, end_of

DEC = pd.Period("2024-12")
MONTHS = pd.period_range(DEC, periods=16)
YEN = 150
"""To the dollar, at the first close and at the start of each treaty."""
RETENTION, LIMIT = 3 * COST, 5 * COST
CAT_SHARE, CAT_RETENTION, CAT_LIMIT = 0.9, 10 * COST, 20 * COST
QUOTA, QUOTA_FROM = 0.3, pd.Period("2025-04")
TREATIES = pd.DataFrame(
    [
        ("All", "Excess of loss", "2023-01-01", "2026-12-31", "100%", RETENTION, LIMIT),
        ("All", "Catastrophe", "2025-01-01", "2026-12-31", "90%", CAT_RETENTION, CAT_LIMIT),
        ("Motor", "Quota share", "2025-04-01", None, "30%", None, None),
    ],
    columns=["Line", "Type", "From", "To", "Share", "Retention", "Limit"],
)
SEGMENTS = {
    "Home - JPY": ("Home", "JPY"),
    "Home - USD": ("Home", "USD"),
    "Motor - USD": ("Motor", "USD"),
}
# Each with its accident month, and then months later with what it gains in incurred and in paid.
_LARGE = [
    ("Motor - USD", "2022-03", (5, 9, 0), (40, 0, 9)),
    ("Motor - USD", "2024-02", (4, 3, 0), (13, 6, 1), (20, -2, 6)),
    ("Motor - USD", "2025-03", (3, 4, 0), (12, 0, 4)),
    ("Motor - USD", "2025-05", (3, 12, 0), (14, 0, 12)),
    ("Home - JPY", "2024-08", (7, 6, 0), (12, 0, 3), (15, -1, 2)),
]
_EVENTS = [
    ("Storm", "Home - USD", "2025-01-20", (0, 12, 1), (2, 2, 5), (9, -1, 7)),
    ("Storm", "Home - USD", "2025-01-21", (0, 2, 0), (1, 0, 2)),
    ("Storm", "Home - JPY", "2025-01-21", (1, 9, 1), (5, 0, 4), (13, 1, 5)),
    ("Storm", "Motor - USD", "2025-01-22", (0, 2.5, 0.5), (3, 0, 2)),
    ("Flood", "Motor - USD", "2025-12-30", (0, 2, 0), (2, 6, 3), (8, 0, 5)),
    ("Flood", "Motor - USD", "2026-01-02", (0, 2.8, 0), (1, 0, 1), (9, 0, 1.8)),
]


def rate(currency, month):
    return 1 / (YEN - (month - DEC).n * (-1) ** month.month) if currency == "JPY" else 1.0


def _scale(segment):
    return YEN if SEGMENTS[segment][1] == "JPY" else 1


def _layer(amount, retention, limit):
    return min(max(amount - retention, 0), limit)


class Group:
    def __init__(self):
        self.insurer = Insurer(**dict.fromkeys(SEGMENTS, Line(paying=12, reporting=3)))
        rows = [(s, f"{s} {m}", "", pd.Period(m).start_time, steps) for s, m, *steps in _LARGE]
        rows += [
            (s, f"{event} {k}", event, pd.Timestamp(day), steps)
            for k, (event, s, day, *steps) in enumerate(_EVENTS)
        ]
        more = pd.DataFrame(
            [
                (s, claim, day, end_of(day.to_period("M") + age), paid * COST, gain * COST, event)
                for s, claim, event, day, steps in rows
                for age, gain, paid in steps
            ],
            columns=[*self.insurer.claims.columns, "Event"],
        )
        self.claims = pd.concat([self.insurer.claims.assign(Event=""), more], ignore_index=True)
        self.typed = {}
        """Events' ultimates, by segment and event."""

    @staticmethod
    def _in_own_money(table, *amounts):
        scaled = {name: table[name] * table["Line"].map(_scale) for name in amounts}
        line, currency = (table["Line"].map(lambda s, k=k: SEGMENTS[s][k]) for k in (0, 1))
        return table.assign(**scaled, Line=line, Currency=currency)

    def listing(self, month):
        known = self.claims[self.claims["Transaction date"] <= end_of(month)]
        return self._in_own_money(known, "Paid", "Incurred")

    def files(self, month):
        rates = [("JPY", end_of(month), rate("JPY", month))]
        paid = self.claims[self.claims["Transaction date"] == end_of(month)]
        return {
            "data": self.listing(month),
            "premium_data": self._in_own_money(self.insurer.premium(month), "Premium"),
            "ledger": self._in_own_money(
                paid.groupby("Line", as_index=False)["Paid"].sum(), "Paid"
            ),
            "rates": pd.DataFrame(rates, columns=["Currency", "Date", "Rate"]),
            "valuation": end_of(month).date(),
        }

    def _load(self, segment, month, review):
        """By accident month: the excess that earlier months gained at greater ages, on average."""
        months, gains = len(pd.period_range("2019-01", review)), defaultdict(float)
        for own, happened, *steps in _LARGE:
            for age, gain, _ in steps:
                if own == segment and pd.Period(happened) + age <= review:
                    gains[age] += gain * COST / max(months - age, 12)
        return {
            own: sum(gain for age, gain in gains.items() if age > (month - own).n)
            for own in pd.period_range("2019-01", month)
        }

    def _burn(self, segment, month):
        """The layer's share of what the segment's known large claims have above the cap."""
        known = self.claims[self.claims["Transaction date"] <= end_of(month)]
        own = known[(known["Line"] == segment) & (known["Event"] == "")]
        sizes = [size for size in own.groupby("Claim")["Incurred"].sum() if size > COST + 0.01]
        taken = sum(_layer(size, RETENTION, LIMIT) for size in sizes)
        return taken and taken / sum(size - COST for size in sizes)

    def _losses(self, month):
        """Each with its paid, case and IBNR, in dollars at the treaties' rate."""
        known = self.claims[self.claims["Transaction date"] <= end_of(month)]
        names = ["Line", "Claim", "Event", "Accident date"]
        losses = [
            {"segment": s, "event": e, "month": day.to_period("M"), "gross": [p, i - p, 0.0]}
            for (s, _, e, day), (p, i) in known.groupby(names)[["Paid", "Incurred"]]
            .sum()
            .iterrows()
        ]
        for loss in losses:
            paid, case, _ = loss["gross"]
            if not loss["event"]:
                loss["gross"][2] = max(COST - paid - case, 0)
            elif ultimate := self.typed.get((loss["segment"], loss["event"])):
                same = [
                    o
                    for o in losses
                    if (o["segment"], o["event"]) == (loss["segment"], loss["event"])
                ]
                incurred = sum(sum(own["gross"][:2]) for own in same)
                loss["gross"][2] = (ultimate - incurred) * (paid + case) / incurred
            paid_on, all_in = (_layer(own, RETENTION, LIMIT) for own in (paid, paid + case))
            is_covered = loss["month"].year >= 2023
            loss["net"] = [
                own - taken * is_covered
                for own, taken in zip(loss["gross"], (paid_on, all_in - paid_on, 0), strict=True)
            ]
        return losses

    @staticmethod
    def _cede(losses):
        for event in ("Storm", "Flood"):
            own, below = [loss["net"] for loss in losses if loss["event"] == event], 0
            for k in range(3):
                total = sum(net[k] for net in own)
                before, after = (
                    _layer(x, CAT_RETENTION, CAT_LIMIT) for x in (below, below + total)
                )
                below += total
                for net in own if total else ():
                    net[k] *= 1 - CAT_SHARE * (after - before) / total
        for loss in losses:
            if loss["segment"] == "Motor - USD" and loss["month"] >= QUOTA_FROM:
                loss["net"] = [own * (1 - QUOTA) for own in loss["net"]]

    def expected(self, month, review, years=range(2019, 2027)):
        """By segment, in its own money: paid to date, case and IBNR, both gross and net."""
        self._cede(losses := self._losses(month))
        losses = [loss for loss in losses if loss["month"].year in years]
        found = {view: {segment: [0.0] * 3 for segment in SEGMENTS} for view in ("gross", "net")}
        for view, totals in found.items():
            for loss in losses:
                for k in range(3):
                    totals[loss["segment"]][k] += loss[view][k] * _scale(loss["segment"])
            for segment, own in totals.items():
                loads, burn = self._load(segment, month, review), self._burn(segment, month)
                for year in (year for year in years if year <= month.year):
                    months = [happened for happened in loads if happened.year == year]
                    load = max(sum(loads[happened] for happened in months), 0)
                    ceded = QUOTA * sum(m >= QUOTA_FROM for m in months) / len(months)
                    is_ceded = view == "net" and segment == "Motor - USD"
                    load *= 1 - burn * (view == "net" and year >= 2023)
                    own[2] += load * _scale(segment) * (1 - ceded * is_ceded)
        return {v: pd.DataFrame(own, ["paid", "case", "ibnr"]).T for v, own in found.items()}
