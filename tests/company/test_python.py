"""`close` and `read_close`, on the listing that is worked by hand in `books`."""

import datetime as dt
import hashlib
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import xl_chainladder as xcl
from tests.company.books import HOME, LINES, files, flags
from tests.support.closes import Saved, close, edit, journal, opened
from xl_chainladder.inputs.files.loading import load_segments
from xl_chainladder.inputs.formats.frames import held_in_memory

CLAIMS = pd.DataFrame(
    [
        (line, pd.Timestamp(year, 1, 5), pd.Timestamp(day), amount * scale)
        for line, scale in LINES.items()
        for year, day, amount in HOME
    ],
    columns=["Line", "Accident date", "Payment date", "Paid"],
)
FIGURES = ["opening", "newly_earned", "experience", "assumptions", "paid", "closing", "case"]
FIGURES += ["ibnr", "expected_paid"]


@pytest.fixture(scope="module")
def january(first_close, tmp_path_factory):
    """Home earns a twelfth of 1,000 and pays 45. Half of Motor is ceded from this month."""
    folder = tmp_path_factory.mktemp("python") / "2024-01"
    ledger = pd.DataFrame({"Paid": [45, 97]}, pd.Index(list(LINES), name="Line"))
    with pytest.warns(UserWarning, match="Motor: the check fails"):
        xcl.close(
            folder, data=CLAIMS, valuation=dt.date(2024, 1, 31), previous=first_close, ledger=ledger
        )
    with opened(folder / "summary.xlsx") as (_, cell):
        cell("Shares", 1).value = 0.5
    with pytest.warns(UserWarning, match="Motor: the check fails"):
        return folder, xcl.close(folder)


def test_the_figures_by_segment_and_origin(january):
    _, found = january
    assert (found.valuation, found.check, found.signed) == (dt.date(2024, 1, 31), "FAIL", False)
    assert list(found.segments) == ["file", "check", *FIGURES, "signed", "part", "currency"]
    assert found.segments["check"].to_dict() == {"Home": "OK", "Motor": "FAIL"}
    assert found.segments["case"].isna().all()
    assert list(found.origins) == [*FIGURES, "paid_to_date", "premium", "ultimate"]
    home = found.origins.loc["Home"]
    assert list(home.index) == [2021, 2022, 2023, 2024]
    assert list(home["paid"]) == [0, 10, 30, 5]
    assert list(home["paid_to_date"]) == [250, 410, 430, 5]
    assert list(home["ultimate"]) == pytest.approx([250, 500, 1000, 1000 / 12])
    assert list(home["closing"]) == pytest.approx([0, 90, 570, 1000 / 12 - 5])
    assert list(home["expected_paid"][:3]) == pytest.approx([0, 100 / 12, 400 / 12])
    summed = found.origins[FIGURES].groupby("segment").sum(min_count=1)
    pd.testing.assert_frame_equal(summed, found.segments[FIGURES])


def test_the_totals_are_those_of_json_with_what_is_ceded_positive(january):
    folder, found = january
    home, report = 700 + 1000 / 12 - 45, close(folder).report
    assert found.totals["closing"].to_dict() == pytest.approx(
        {"Gross": 3 * home, "Recoveries": 0, "Ceded": home, "Net": 2 * home}
    )
    assert found.totals.loc["Ceded", ["paid", "assumptions"]].tolist() == pytest.approx([45, 700])
    for key, row in (("gross", "Gross"), ("ceded", "Ceded"), ("total", "Net")):
        pd.testing.assert_series_equal(
            pd.Series(report[key], dtype=float, name=row), found.totals.loc[row]
        )
    assert (report["check"], report["signed"]) == ("FAIL", False)
    assert found.totals["discounted"].tolist() == pytest.approx(found.totals["closing"].tolist())


def test_the_checks_and_the_journal(january):
    folder, found = january
    assert list(found.checks) == ["segment", "level", "code", "amount", "message"]
    assert found.checks.iloc[0, :4].tolist() == ["Motor", "Fail", "ledger", 7]
    assert found.checks["code"].tolist().count("unsigned") == 2
    posted = pd.DataFrame(journal(folder)).astype({"Debit": float, "Credit": float})
    pd.testing.assert_frame_equal(found.journal.astype({"Date": str}), posted)


def test_a_dataframe_is_recorded_as_a_source(january):
    role, name, digest = Saved(january[0] / "Home.xlsx").typed("Sources")[0]
    assert (role, name, len(digest)) == ("Claims", "data (DataFrame)", 64)
    changed = CLAIMS.assign(Paid=CLAIMS.Paid.shift(fill_value=1))
    assert held_in_memory(CLAIMS, "data").sha256 == digest != held_in_memory(changed, "data").sha256


def test_reading_changes_nothing_and_says_if_the_close_is_not_renewed(december):
    assert "not-renewed" not in set(xcl.read_close(december).checks["code"])
    edit(december / "Home.xlsx", Adjustments=[None, 25])
    before = files(december)
    with pytest.warns(UserWarning, match="renew the close"):
        found = xcl.read_close(december)
    assert found.segments["closing"].tolist() == pytest.approx([725, 1400])
    assert found.checks.set_index("code").loc["adjusted", "amount"] == 25
    assert "not-renewed" in set(found.checks["code"])
    assert files(december) == before


def test_a_close_is_signed_once_its_summary_and_every_workbook_are(december):
    edit(december / "Home.xlsx", PreparedBy="Preparer", ReviewedBy="Reviewer")
    edit(december / "Motor.xlsx", PreparedBy="Preparer", ReviewedBy="Preparer")
    with opened(december / "summary.xlsx") as (_, cell):
        cell("PreparedBy").value, cell("ReviewedBy").value = "Preparer", "Reviewer"
    found = xcl.close(december)
    assert (found.segments["signed"].tolist(), found.signed) == ([True, False], False)
    edit(december / "Motor.xlsx", ReviewedBy="Reviewer")
    assert xcl.close(december).signed


def test_a_segment_that_is_left_out_fails_the_close(december):
    (december / "Motor.xlsx").unlink()
    with pytest.warns(UserWarning, match="incomplete: Motor is left out"):
        found = xcl.close(december)
    assert (found.check, list(found.segments.index)) == ("FAIL", ["Home"])
    assert found.checks.iloc[0, :3].tolist() == ["Motor", "Incomplete", "incomplete"]


@pytest.mark.parametrize(
    ("keywords", "error", "reason"),
    [
        ({"data": CLAIMS, "colour": 1}, TypeError, "no keyword 'colour'"),
        ({"data": [[1]]}, TypeError, "data: is a list"),
        ({"data": CLAIMS[:0]}, xcl.ReservingError, r"data \(DataFrame\): is empty"),
        (
            {"data": CLAIMS, "by": "Class"},
            xcl.ReservingError,
            "no column 'Class' for by;",
        ),
        ({"data": CLAIMS, "sheet": "A"}, xcl.ReservingError, "leave out sheet"),
        ({"data": CLAIMS.assign(Paid="x")}, xcl.ReservingError, r"'Paid': row 2 \('x'\)"),
        ({"review": True}, xcl.ReservingError, "review: goes with new figures; pass data"),
        ({}, xcl.ReservingError, "is not the folder of a close"),
    ],
)
def test_bad_keywords_are_named_and_nothing_is_written(tmp_path, keywords, error, reason):
    with pytest.raises(error, match=reason):
        xcl.close(tmp_path / "close", **keywords)
    assert list(tmp_path.iterdir()) == []


OWN = CLAIMS[(CLAIMS.Line == "Home") & (CLAIMS["Payment date"] < "2024")].drop(columns="Line")
WIDE = pd.DataFrame(
    [[100, 200, 250], [200, 400, None], [400, None, None]], [2021, 2022, 2023], [12, 24, 36]
)


@pytest.mark.parametrize(
    "frame",
    [
        OWN.iloc[::-1],
        OWN.convert_dtypes(),
        OWN.astype(str),
        OWN.astype({"Paid": "float32", "Accident date": "category"}),
        OWN.set_index(["Accident date", "Payment date"]),
        OWN.set_index("Accident date", drop=False),
        OWN.assign(**{"Accident date": OWN["Accident date"].dt.to_period("M")}),
        OWN.assign(**{"Payment date": OWN["Payment date"].dt.tz_localize("Asia/Tokyo")}),
        WIDE,
        WIDE.set_axis(pd.period_range("2021", periods=3, freq="Y")),
        WIDE.rename_axis("Origin").reset_index(),
        WIDE.rename_axis(index="Origin", columns="Age").stack().rename("Paid"),
    ],
)
def test_any_kind_of_dataframe_gives_the_triangle(frame):
    (segment,) = load_segments(held_in_memory(frame, "data")).segments
    triangle = segment.triangles["value"]
    np.testing.assert_array_equal(triangle.values, WIDE.to_numpy(float))
    assert triangle.calendar.valuation == dt.date(2023, 12, 31)


def test_a_script_with_no_main_guard_runs_once_where_processes_are_spawned(tmp_path):
    data = flags(tmp_path, "")[1]
    script = tmp_path / "script.py"
    script.write_text(
        "import multiprocessing, xl_chainladder as xcl\n"
        "multiprocessing.set_start_method('spawn')\n"
        f"found = xcl.close('close', data={str(data)!r}, by='Line', valuation='2023-12-31')\n"
        "print(found.totals.closing.Net)\n"
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert float(done.stdout) == pytest.approx(2100), done.stderr
    recorded = Saved(tmp_path / "close/Home.xlsx").typed("Sources")[0][2]
    assert recorded == hashlib.sha256(data.read_bytes()).hexdigest()
