"""xl-chainladder close: its folder, its segments, and what it refuses."""

import datetime as dt
import hashlib
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.company.books import OUTPUTS, files, flags
from tests.support.closes import Saved, balance, close, edit, journal, opened, run, write_csv
from xl_chainladder.company import folder as folders
from xl_chainladder.company.folder import file_name
from xl_chainladder.template.carry.earlier import read_earlier
from xl_chainladder.template.draft import date_of

FLOWS = ["opening", "newly_earned", "experience", "assumptions", "paid", "closing"]
FORMAT_1 = Path(__file__).parents[1] / "fixtures/close-format-1.xlsx"
JANUARY = [700, 1000 / 12, 0, 0, 45, 700 + 1000 / 12 - 45]


def flows(figures):
    return [figures[name] for name in FLOWS]


def january(december, *more, status=0, **data):
    root = december.parent
    words = [*flags(root, "2024-01-31", **data), "--from", december, *more]
    return close(root / "2024-01", *words, status=status)


def test_a_month_end_with_its_audit_trail(december, tmp_path):
    before = files(december)
    assert sorted(before) == ["Home.xlsx", "Motor.xlsx", *OUTPUTS]
    rows = [["Month", "Line", "Paid"], ["2023-12", "Home", 650], ["2024-01", "home", 45]]
    ledger = write_csv(tmp_path / "gl.csv", [*rows, ["2024-01", "Motor", 91], ["2024-01", "X", 1]])
    ran = january(december, "--ledger", ledger)
    home = ran.segments["Home"]
    assert list(ran.report) == [
        "valuation",
        "segments",
        "total",
        "gross",
        "ceded",
        "check",
        "signed",
        "currency",
        "lines",
    ]
    figures = ran.report["total"].keys() - {"discounted", "risk_adjustment", "exchange"}
    assert home.keys() == {*figures, "segment", "file", "check", "signed", "part", "currency"}
    assert flows(home) == pytest.approx(JANUARY)
    assert flows(ran.report["total"]) == pytest.approx([3 * figure for figure in JANUARY])
    assert home["expected_paid"] == pytest.approx(500 / 12 + 1000 / 12 * (1 - 0.6 ** (1 / 12)))
    assert (home["segment"], home["case"], home["check"]) == ({"Line": "Home"}, None, "OK")
    assert ran.segments["Motor"]["check"] == "FAIL"
    assert "Motor: the check fails. Paid differs from the ledger" in ran.err
    assert "gl.csv has figures for 'x'" in ran.err
    assert "[2/2] Motor" in ran.err
    assert files(december) == before
    saved = Saved(tmp_path / "2024-01/Home.xlsx")
    digest = hashlib.sha256((tmp_path / "claims.csv").read_bytes()).hexdigest()
    assert saved.typed("Sources")[0] == ["Claims", "claims.csv", digest]
    assert (saved["SourcePaid"], saved["SourceRows"], saved["PaidOffSource"]) == (1095, 9, 0)


def test_renewing_takes_the_edits_and_changes_no_workbook(december):
    with opened(december / "Home.xlsx") as (_, cell):
        cell("PaidTailOverride").value = 1.1
    shutil.copy(december / "Home.xlsx", december / "Home - Copy.xlsx")
    (december / "Motor.xlsx").rename(december / "Cars.xlsx")
    before, ran = files(december), close(december, "--adopt", "Cars.xlsx")
    assert ran.report["total"]["closing"] == pytest.approx(875 + 1400)
    assert ran.segments["Motor"]["file"] == "Cars.xlsx"
    assert "Home - Copy.xlsx is not used" in ran.err
    assert {name for name, content in files(december).items() if before[name] != content} == {
        "summary.xlsx",
        "report.html",
    }
    assert close(december).report["total"]["closing"] == pytest.approx(875 + 1400)


def test_a_formula_typed_over_fails_its_segment(december):
    with opened(december / "Home.xlsx") as (_, cell):
        cell("BookedReserve").value = 650
    ran = close(december)
    assert (ran.segments["Home"]["closing"], ran.segments["Home"]["check"]) == (700, "FAIL")
    assert "saved with a reserve of 650.0, but its inputs give 700.0" in ran.err


def test_a_formula_that_is_only_written_otherwise_is_a_note(december):
    with opened(december / "Home.xlsx") as (_, cell):
        cell("BookedReserve").value.text += "+0"
    ran = close(december)
    assert (ran.segments["Home"]["check"], "Changed formulas" in ran.err) == ("OK", True)


def test_workers_that_start_afresh_as_on_windows(december, tmp_path):
    script = (
        "import multiprocessing, sys; multiprocessing.set_start_method('spawn'); "
        "from xl_chainladder.cli import main; sys.exit(main())"
    )
    words = [
        "close",
        tmp_path / "next",
        "--json",
        *flags(tmp_path, "2024-01-31"),
        "--from",
        december,
    ]
    ran = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, check=True)
    assert flows(json.loads(ran.stdout)["segments"][0]) == pytest.approx(JANUARY)


@pytest.mark.parametrize("harm", [Path.unlink, lambda path: path.write_bytes(b"PK\x03\x04")])
def test_a_lost_workbook_is_named_now_and_next_month(december, harm):
    harm(december / "Motor.xlsx")
    for ran, folder in (
        (close(december, status=1), "2023-12"),
        (january(december, status=1), "2024-01"),
    ):
        assert list(ran.segments) == ["Home"]
        assert [lacking["segment"] for lacking in ran.report["incomplete"]] == [{"Line": "Motor"}]
        assert "incomplete: Motor is left out" in ran.err
        assert "incomplete: 1 of 2" in Saved(december.parent / folder / "summary.xlsx").texts(
            "Summary"
        )
        assert "INCOMPLETE" in journal(december.parent / folder)[-1]["Entry"]


def test_a_segment_with_bad_data_is_held_and_catches_up(december, tmp_path):
    edit(december / "Motor.xlsx", PaidTailOverride=1.1)
    close(december)
    ran = january(december, status=1, more=[["Motor", "2023-01-05", "2024-01-09", "abc"]])
    assert flows(ran.segments["Home"]) == pytest.approx(JANUARY)
    assert flows(ran.segments["Motor"]) == pytest.approx([1750, 0, 0, 0, 0, 1750])
    assert "incomplete: Motor is held" in ran.err
    assert "'abc'" in ran.err
    ran = close(
        tmp_path / "2024-02", *flags(tmp_path, "2024-02-29"), "--from", tmp_path / "2024-01"
    )
    motor = ran.segments["Motor"]
    assert flows(motor) == pytest.approx([1750, 2200 / 6, 0, 0, 140, 1750 + 2200 / 6 - 140])
    assert motor["check"] == "OK"


def test_new_vanished_and_empty_segments(december, tmp_path):
    more = [["Cyber", "2024-01-02", "2024-01-20", 8], ["Pets", "2024-02-01", "2024-02-02", 3]]
    ran = january(december, lines={"Home": 1}, more=more)
    assert flows(ran.segments["Motor"]) == pytest.approx([1400, 0, 0, 0, 0, 1400])
    assert flows(ran.segments["Pets"]) == [0] * 6
    assert [ran.segments["Cyber"][name] for name in ("opening", "paid", "closing")] == [0, 8, 0]
    assert [s["check"] for s in ran.report["segments"]] == ["FAIL", "OK", "OK", "FAIL"]
    assert "Cyber: the check fails. Paid has no link ratio yet" in ran.err
    assert "Motor: the check fails. The claims stop short" in ran.err
    assert "Motor: The data has no row for this segment" in ran.err
    assert ran.report["total"]["opening"] == pytest.approx(2100)
    words = [*flags(tmp_path, "2024-02-29", {"Home": 1}, more), "--from", tmp_path / "2024-01"]
    ran = close(tmp_path / "2024-02", *words)
    assert (ran.segments["Pets"]["paid"], ran.segments["Motor"]["closing"]) == (3, 1400)


def test_premium_by_month_is_added_up_to_the_valuation(tmp_path):
    months = [f"{year}-{month:02}" for year in range(2021, 2025) for month in range(1, 13)]
    rows = [["Home", month, 100 if month < "2024" else 120] for month in months]
    premium = write_csv(tmp_path / "p.csv", [["Line", "Month", "Earned premium"], *rows])
    lines = {"Home": 1}
    close(tmp_path / "a", *flags(tmp_path, "2023-12-31", lines), "--premium-data", premium)
    assert Saved(tmp_path / "a/Home.xlsx").typed("PremiumInput") == [[1200]] * 3
    edit(tmp_path / "a/Home.xlsx", PriorLossRatio=0.5)
    words = [*flags(tmp_path, "2024-02-29", lines), "--premium-data", premium]
    ran = close(tmp_path / "b", *words, "--from", tmp_path / "a")
    assert ran.segments["Home"]["opening"] == pytest.approx(100 + 600 * 0.6)
    assert ran.segments["Home"]["newly_earned"] == pytest.approx(240 * 0.5)
    assert "does not open as the last summary closed" in ran.err


def test_a_line_in_its_first_month_with_premium_can_be_closed_on_expected_loss(tmp_path):
    words = flags(tmp_path, "2024-01-31", {}, [["Cyber", "2024-01-02", "2024-01-20", 8]])
    premium = write_csv(tmp_path / "p.csv", [["Line", "Year", "Premium"], ["Cyber", 2024, 100]])
    cyber = close(tmp_path / "a", *words, "--premium-data", premium).segments["Cyber"]
    assert (cyber["closing"], cyber["check"]) == (0, "FAIL")
    edit(tmp_path / "a/Cyber.xlsx", PriorLossRatio=0.6, MatureWeights=[[None] * 6 + [1]])
    cyber = close(tmp_path / "a").segments["Cyber"]
    assert (cyber["closing"], cyber["check"]) == (pytest.approx(52), "OK")


def test_names_are_safe_and_stay_text(tmp_path):
    lines = dict.fromkeys(["../a/b", "../a:b", "=1+1", "Summary"], 1)
    ran = close(tmp_path / "c", *flags(tmp_path, "2023-12-31", lines))
    names = [segment["file"] for segment in ran.report["segments"]]
    assert names == ["_a_b.xlsx", "_a_b (2).xlsx", "=1+1.xlsx", "Summary (2).xlsx"]
    assert sorted(files(tmp_path / "c")) == sorted([*names, *OUTPUTS])
    assert "'=1+1" in {line["Segment"] for line in journal(tmp_path / "c")}
    assert "=1+1" in Saved(tmp_path / "c/summary.xlsx").page("Summary").constants.values()


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("NUL.txt", "_NUL.txt"),
        ("~$a", "a"),
        (" . ", "Segment"),
        ("é" * 99, "é" * 40),
        ("a\n", "a_"),
    ],
)
def test_file_names(label, name):
    assert file_name(label) == f"{name}.xlsx"


def test_an_interrupted_close_leaves_nothing(december, monkeypatch):
    real = folders.save

    def save(path, content):
        if path.name == "journal.csv":
            raise KeyboardInterrupt
        real(path, content)

    monkeypatch.setattr(folders, "save", save)
    january(december, status=130)
    assert sorted(path.name for path in december.parent.iterdir()) == ["2023-12", "claims.csv"]


def test_force_replaces_the_close_and_keeps_other_files(december, tmp_path):
    (december / "minutes.txt").write_text("mine")
    before, words = files(december), flags(tmp_path, "2023-12-31", {"Home": 3})
    assert "already exists" in close(december, *words, status=1).err
    assert close(december, *words, "--force").report["total"]["closing"] == pytest.approx(2100)
    assert sorted(files(december)) == sorted(["Home.xlsx", "minutes.txt", *OUTPUTS])
    assert files(tmp_path / "2023-12 (replaced)") == before


@pytest.mark.parametrize(
    ("folder", "valuation", "more", "reason"),
    [
        ("2023-12", "2024-01-31", ["--force"], "overlaps the earlier close"),
        ("2023-12/next", "2024-01-31", [], "overlaps the earlier close"),
        ("next", "2023-12-31", [], "is no later"),
        ("next", "2024-01-15", [], "the end of a month"),
        ("next", "2024-01-31", ["--sample"], "has its own data"),
    ],
)
def test_refusals_write_nothing(december, tmp_path, folder, valuation, more, reason):
    before = files(december)
    words = [*flags(tmp_path, valuation), "--from", december, *more]
    assert reason in close(tmp_path / folder, *words, status=1).err
    assert files(december) == before
    assert not (tmp_path / "next").exists()


def test_last_months_data_and_a_ledger_for_a_vanished_segment_are_noticed(december, tmp_path):
    words = flags(tmp_path, "2024-01-31", {"Home": 1})
    rows = (tmp_path / "claims.csv").read_text().splitlines()
    (tmp_path / "claims.csv").write_text("\n".join(rows[:7]))
    ledger = write_csv(tmp_path / "gl.csv", [["Line", "Paid"], ["Motor", 90]])
    ran = close(tmp_path / "next", *words, "--from", december, "--ledger", ledger)
    assert "No segment has paid anything" in ran.err
    assert "Motor: the check fails. Paid differs from the ledger" in ran.err


def test_a_removed_segment_is_released_once(december, tmp_path):
    january(december, lines={"Home": 1})
    folder = tmp_path / "2024-01"
    (folder / "Motor.xlsx").unlink()
    with opened(folder / "summary.xlsx") as (_, cell):
        cell("Kinds", 1).value = "Removed"
    for ran in (close(folder), close(folder)):
        assert flows(ran.segments["Motor"]) == [1400, 0, 0, -1400, 0, 0]
        assert balance(journal(folder), "Claims reserve") == pytest.approx(
            JANUARY[-1] - 2100, abs=0.01
        )
    ran = close(tmp_path / "2025-01", *flags(tmp_path, "2025-01-31", {"Home": 1}), "--from", folder)
    assert list(ran.segments) == ["Home"]
    assert "A year end was passed" in ran.err


def test_other_segments_altogether_are_refused(december):
    assert "none of the data's segments" in january(december, status=1, lines={"All": 1}).err


def test_another_grain_is_not_laid_on_the_old_origins(december):
    assert "3 months long, but 12" in january(december, "--grain", "Q", status=1).err


def test_a_folder_of_released_workbooks_becomes_a_close(tmp_path):
    (tmp_path / "old").mkdir()
    shutil.copy(FORMAT_1, tmp_path / "old/Liability.xlsx")
    ran = close(tmp_path / "new", "--from", tmp_path / "old")
    assert ran.segments["Liability"]["closing"] == pytest.approx(Saved(FORMAT_1)["BookedReserve"])
    assert Saved(tmp_path / "new/Liability.xlsx")["FormatVersion"] == 3


def test_the_sample(tmp_path):
    ran = run("close", tmp_path / "example", "--sample")
    assert (ran.status, "warning" in ran.err, "FAIL" in ran.out) == (0, False, False)
    assert f"Wrote summary.xlsx and journal.csv in {tmp_path / 'example'}, at" in ran.out
    assert len(files(tmp_path / "example")) == 4 + len(OUTPUTS)
    assert Saved(tmp_path / "example/summary.xlsx")["GrossIncurredLiability"] > 0


def test_data_with_no_paid_is_refused_by_name(december, tmp_path):
    words = flags(tmp_path, "2024-01-31", {"Home": 1})
    data = tmp_path / "claims.csv"
    data.write_text(data.read_text().replace(",Paid", ",Incurred"))
    ran = run("workbook", tmp_path / "new.xlsx", *words, "--from", december / "Home.xlsx")
    assert (ran.status, "has no paid amounts" in ran.err) == (1, True)
    ran = close(tmp_path / "next", *words, "--from", december, status=1)
    assert "Home is held" in ran.err
    assert "has no paid amounts" in ran.err


def test_a_removed_segment_of_negative_amounts_is_released_with_its_sign(tmp_path):
    december, folder = tmp_path / "2023-12", tmp_path / "2024-01"
    close(december, *flags(tmp_path, "2023-12-31", {"Home": 3, "Treaty": -1}))
    with opened(december / "summary.xlsx") as (_, cell):
        cell("Kinds", 1).value = "Ceded"
    assert close(december).report["total"]["closing"] == pytest.approx(2100 - 700)
    january(december, lines={"Home": 3})
    (folder / "Treaty.xlsx").unlink()
    with opened(folder / "summary.xlsx") as (_, cell):
        cell("Kinds", 1).value = "Removed"
    total = close(folder).report["total"]
    assert (total["opening"], total["assumptions"]) == pytest.approx((1400, 700))
    assert balance(journal(folder), "Reinsurance recoverable") == pytest.approx(700)


def test_an_account_typed_as_a_number_is_posted_as_typed(december):
    with opened(december / "summary.xlsx") as (_, cell):
        cell("Accounts").value = 2100
    close(december)
    assert journal(december)[1]["Account"] == "2100"


def test_a_folder_that_antivirus_software_holds_for_a_second_is_published(tmp_path, monkeypatch):
    waits, rename = [], Path.rename

    def held(path, target):
        if sum(waits) < 1:
            raise PermissionError
        waits.clear()
        return rename(path, target)

    monkeypatch.setattr(time, "sleep", waits.append)
    monkeypatch.setattr(Path, "rename", held)
    first = {"journal.csv": b"Date,Segment,Entry,Account,Debit,Credit"}
    folders.publish(tmp_path / "close", first, None)
    aside = folders.publish(tmp_path / "close", {"a.csv": b"second"}, list(first))
    assert (files(aside), files(tmp_path / "close")) == (first, {"a.csv": b"second"})


def test_a_share_that_no_journal_has_posted_is_noticed(december, tmp_path):
    unposted = "2024-01 had edits that its journal did not post"
    january(december)
    folder = tmp_path / "2024-01"
    with opened(folder / "summary.xlsx") as (_, cell):
        cell("Shares", 1).value = 1 / 3
    words = [*flags(tmp_path, "2024-02-29"), "--from", folder]
    assert unposted in close(tmp_path / "a", *words).err
    close(folder)
    assert unposted not in close(tmp_path / "b", *words).err


def test_a_late_reported_older_origin_goes_to_the_prior_row(december, tmp_path):
    ran = january(december, more=[["Home", "2019-06-05", "2024-01-09", 7]])
    assert ran.segments["Home"]["paid"] == pytest.approx(45 + 7)
    draft = read_earlier(tmp_path / "2024-01/Home.xlsx").draft
    assert (draft["PriorPaid"], date_of(draft["PriorStart"])) == (7, dt.date(2019, 1, 1))
