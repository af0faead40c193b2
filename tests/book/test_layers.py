"""Capping and ceding, against hand calculations and a plain loop over claims."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import xl_chainladder as xcl
from tests.book.office import close, treaties
from xl_chainladder import udfs
from xl_chainladder.core.listings.ceding import CATASTROPHE, EXCESS, QUOTA, Treaty, ceded
from xl_chainladder.core.listings.layers import excess
from xl_chainladder.core.listings.loads import still_to_emerge
from xl_chainladder.inputs.files.loading import load_segments
from xl_chainladder.inputs.formats.frames import held_in_memory
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.splitting import Split

ORIGINS = ["2023-03-01", "2023-03-01", "2023-03-01", "2023-07-01", "2024-02-01"]
DAYS = ["2023-06-30", "2023-12-31", "2024-12-31", "2024-12-31", "2024-12-31"]
MOVES, TOTALS, CLAIMS = [80, 70, 200, 30, 120], [80, 150, 350, 30, 120], list("aaabc")


@pytest.mark.parametrize(
    ("retention", "limit", "wanted"),
    [(None, 100, [100, 130, 100]), (100, 200, [50, 200, 20]), (300, None, [0, 50, 0])],
)
def test_a_layer_of_each_claim(retention, limit, wanted):
    rows = [["Origin", 12, 24], [2023, *wanted[:2]], [2024, wanted[2], ""]]
    assert udfs.CL_TRIANGLE(ORIGINS, DAYS, MOVES, *[None] * 4, retention, limit, CLAIMS) == rows
    assert udfs.CL_TRIANGLE(ORIGINS, DAYS, TOTALS, *[None] * 3, CLAIMS, retention, limit) == rows
    built = xcl.from_listing(
        ORIGINS, DAYS, MOVES, retention=retention, limit=limit, claim_ids=CLAIMS
    )
    assert built.values.ravel()[:3].tolist() == wanted


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"limit": 100}, "claim_ids: is missing"),
        ({"limit": 0, "claim_ids": CLAIMS}, "limit: is 0"),
        ({"retention": -1, "claim_ids": CLAIMS}, "retention: -1 is out of range"),
        ({"limit": 1, "claim_ids": CLAIMS, "claims": CLAIMS}, "give one of them"),
        ({"limit": 1, "claim_ids": [*"aaab", None]}, "row 5 has no claim number"),
        (
            {"limit": 1, "claim_ids": list("aaabb")},
            "rows 4 and 5 give claim 'b' two origin periods",
        ),
    ],
)
def test_a_layer_that_cannot_be_taken(given, reason):
    ((error, said),) = udfs.CL_TRIANGLE(ORIGINS, DAYS, MOVES, **given)
    assert error == "#VALUE!"
    assert reason in said


def random_listing(seed, count=600):
    rng = np.random.default_rng(seed)
    claims = rng.integers(0, 80, count)
    happened = np.datetime64("2020-01-01") + rng.integers(0, 1400, 80)[claims]
    return pd.DataFrame(
        {
            "Line": np.array(["A", "B"])[claims % 2],
            "Claim": claims,
            "Event": np.where(claims % 11 == 0, "Hail", np.where(claims % 13 == 0, "Gale", "")),
            "Accident date": happened,
            "Transaction date": happened + rng.integers(0, 700, count),
            "Paid": rng.normal(20, 40, count).round(2),
            "Incurred": rng.normal(30, 90, count).round(2),
        }
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_excess_is_that_of_each_claims_running_total(seed):
    rows = random_listing(seed)
    days = rows["Transaction date"].to_numpy("datetime64[D]")
    found = excess(rows["Claim"].to_numpy(), days, rows["Incurred"].to_numpy(), 150)
    for day in np.unique(days)[::20]:
        totals = rows[days <= day].groupby("Claim")["Incurred"].sum()
        assert found[days <= day].sum() == pytest.approx((totals - 150).clip(lower=0).sum())


def as_loss_run(rows):
    ends = pd.date_range("2020-12-31", "2024-12-31", freq="YE")
    names = ["Line", "Claim", "Event", "Accident date"]
    known = (rows[rows["Transaction date"] <= end].assign(Valuation=end) for end in ends)
    return (
        pd.concat(known).groupby([*names, "Valuation"], as_index=False)[["Paid", "Incurred"]].sum()
    )


@pytest.mark.parametrize("form", [lambda rows: rows, as_loss_run])
@pytest.mark.parametrize("seed", range(3))
def test_the_parts_add_up_to_the_listing_at_every_date(seed, form):
    rows = random_listing(seed)
    split = Split(is_kept=True, event="Event", limits=lambda *_: (150, 150))
    options, wanted = (
        Options(by="Line", valuation="2024-12-31"),
        dict.fromkeys(["paid", "incurred"]),
    )
    loaded = load_segments(held_in_memory(form(rows), "claims"), options, wanted, split=split)
    for back in range(5):
        date = dt.date(2024 - back, 12, 31)
        losses = loaded.parted.losses(date, ())
        for segment in loaded.segments:
            known = rows[
                (rows["Transaction date"].dt.date <= date) & (rows["Line"] == segment.key[0])
            ]
            for measure, triangle in segment.triangles.items():
                each = known.groupby(["Event", "Claim"])[measure.title()].sum()
                ordinary = each[each.index.get_level_values("Event") == ""]
                capped = np.fliplr(triangle.values).diagonal(back).sum()
                own = [(loss, getattr(loss, measure)) for loss in losses[segment.key]]
                events = sum(amount for loss, amount in own if loss.event)
                large = sum(
                    max(amount - 150, 0) for loss, amount in own if loss.claim and not loss.event
                )
                assert capped == pytest.approx(ordinary.clip(upper=150).sum(), abs=1e-9)
                assert events == pytest.approx(each.sum() - ordinary.sum(), abs=1e-9)
                assert capped + events + large == pytest.approx(each.sum(), abs=1e-9)


def test_a_noisy_listing_is_ceded_as_a_loop_over_its_claims_cedes_it(tmp_path):
    rows, july = random_listing(0).assign(Paid=lambda own: own["Paid"].abs()), "2022-07-11"
    covers = treaties(
        ("All", "Excess of loss", "2021-03-17", None, 0.8, 200, 150),
        ("All", "Catastrophe", "2020-01-01", None, 1, 500, 600),
        ("All", "Quota share", july, None, 0.25),
    )
    flags = {"by": "Line", "large": 150, "event": "Event", "valuation": "2024-06-30"}
    ceded_case = close(tmp_path / "close", data=rows, treaties=covers, **flags).totals.loc[
        "Ceded", "case"
    ]
    known = rows[rows["Transaction date"] <= "2024-06-30"]
    claims = known.groupby(["Claim", "Event", "Accident date"], as_index=False)[
        ["Paid", "Incurred"]
    ].sum()
    is_covered, quota = (
        claims["Accident date"] >= "2021-03-17",
        0.25 * (claims["Accident date"] >= july),
    )
    left = claims[["Paid", "Incurred"]].apply(
        lambda own: own - 0.8 * (own - 200).clip(0, 150) * is_covered
    )
    case = left["Incurred"] - left["Paid"]
    for event in ("Hail", "Gale"):
        paid, incurred = left[is_in := claims["Event"] == event].sum()
        case[is_in] *= 1 - (np.clip(incurred, 500, 1100) - np.clip(paid, 500, 1100)) / (
            incurred - paid
        )
    gross = (claims["Incurred"] - claims["Paid"]).sum()
    assert ceded_case == pytest.approx(gross - (case * (1 - quota)).sum())


def test_each_kind_of_treaty_takes_from_what_the_last_one_left():
    """One claim of 900 and 300 of small ones, in an event that is thought to cost 200 more."""
    amounts, ones = np.array([[400.0, 100], [500, 200], [0, 200]]), np.ones(2)
    covers = [
        (Treaty(QUOTA, 1, 9, 0.25), ones),
        (Treaty(CATASTROPHE, 1, 9, 0.5, 500, 300), ones),
        (Treaty(EXCESS, 1, 9, 1, 200, 500), ones),
    ]
    found = ceded(amounts, np.array([5, 6]), np.array([0, -1]), np.array([0, 0]), covers).sum(
        axis=1
    )
    of_claim, of_event = np.array([200, 300, 0]), np.array([0, 200, 100]) / 2
    left = np.array([500, 700, 200]) - of_claim - of_event
    assert found == pytest.approx(of_claim + of_event + left / 4)


def test_an_event_belongs_to_the_treaty_of_its_first_accident():
    years = [(Treaty(CATASTROPHE, a, b, 1, 100), np.ones(2)) for a, b in ((1, 5), (6, 9))]
    amounts, none = np.array([[90.0, 60], [0, 0], [0, 0]]), np.array([-1, -1])
    assert ceded(amounts, np.array([5, 6]), none, np.array([0, 0]), years).sum() == pytest.approx(
        50
    )


def test_a_loss_run_is_loaded_only_on_the_years_that_it_has_seen():
    """Four years, of which two have been seen to gain 48 in their second year."""
    emerged, exposure = np.array([0.0, 48.0]), np.ones(48)
    assert still_to_emerge(emerged, exposure, 12, 2)[[0, 12]].tolist() == [48 / 24, 0]
    assert still_to_emerge(emerged, exposure, 12, None)[0] == 48 / 36
