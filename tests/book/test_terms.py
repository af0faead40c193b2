"""Reading the tables of treaties and rates, and refusing bad ones before anything is written."""

import datetime as dt
import math

import pytest

from tests.support.closes import run
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.rates import read_rates
from xl_chainladder.inputs.files.treaties import OPEN_ENDED, read_treaties
from xl_chainladder.inputs.formats.table import open_table
from xl_chainladder.inputs.tables.options import Options

HEAD = "Line,Type,From,To,Share,Retention,Limit"
YEAR = "2024-01-01,2024-12-31"
CLAIMS = """Line,Claim,Currency,Accident date,Transaction date,Paid,Incurred
A,1,USD,2023-03-01,2023-06-30,10,20
A,2,JPY,2024-03-01,2024-06-30,10,20
"""


def table(tmp_path, *lines, encoding="utf-8"):
    (tmp_path / "table.csv").write_text("\n".join(lines), encoding)
    return open_table(tmp_path / "table.csv")


def day(*parts):
    return dt.date(*parts).toordinal()


@pytest.mark.parametrize(
    "lines",
    [
        [HEAD, f"Café,Excess of loss,{YEAR},100%,1500000,", "All,Quota share,2024-07-01,,0.125,,"],
        [
            "Our treaties",
            "",
            "Share;Line;Treaty type;Inception;Expiry;Attachment;Limit;Reinsurer",
            "%;;;;;€;€;",
            "100 %;Café;XoL;01.01.2024;31.12.2024;1.500.000,00;unlimited;One",
            "12,5 %;all;QS;01.07.2024;;0;-;Another",
            "",
            "Source: the broker",
        ],
    ],
)
def test_treaties_as_people_save_them(tmp_path, lines):
    rows, warnings = read_treaties(table(tmp_path, *lines, encoding="cp1252"), Options(by="Line"))
    assert [(row.lines, tuple(row.treaty)) for row in rows] == [
        (
            {"Line": "Café"},
            ("Excess of loss", day(2024, 1, 1), day(2024, 12, 31), 1, 1.5e6, math.inf),
        ),
        ({}, ("Quota share", day(2024, 7, 1), OPEN_ENDED, 0.125, 0, math.inf)),
    ]
    assert warnings == []


def test_rates_keep_each_months_last(tmp_path):
    lines = [
        "Date,Ccy,FX rate",
        "2024-11-28,eur,1.05",
        "2024-11-29,EUR,1.055",
        "2024-12,EUR,1.04",
        "2024-12,USD,1",
    ]
    found = read_rates(table(tmp_path, *lines), Options(), "USD")
    assert found == {"EUR": {day(2024, 11, 29): 1.055, day(2024, 12, 31): 1.04}}


def test_a_rate_into_a_small_unit_must_be_above_1(tmp_path):
    lines = ["Currency,Date,Rate", "KRW,2024-12-31,0.107", "XAU,2024-12-31,410000"]
    assert len(read_rates(table(tmp_path, *lines, "USD,2024-12-31,157"), Options(), "JPY")) == 3
    with pytest.raises(ReservingError, match=r"row 4 .* is upside down"):
        read_rates(table(tmp_path, *lines, "USD,2024-12-31,0.0064"), Options(), "JPY")


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("EUR,2024-12-31,0", r"row 3 \('0'\) is not a rate"),
        ("EUR,2024-12-31,", "row 3 is not a rate"),
        ('EUR,2024-12-31,"1,085"', "can be read two ways"),
        ("EUR,2024-12-31,1,085", "row 3 has more cells"),
        ("GBP,2024-12-31,1.3", "row 3 .* is a second rate for GBP"),
        ("USD,2024-12-31,0.9", "row 3 .* is not 1, though the close is in USD"),
        ("JPY,2024-12-31,150", r"row 3 \('150'\) is upside down; .* worth in USD"),
        ("EUR,,1.1", "row 3 is blank"),
        (",2024-12-31,1.1", "row 3 is blank"),
    ],
)
def test_a_bad_rate(tmp_path, row, reason):
    with pytest.raises(ReservingError, match=reason):
        read_rates(
            table(tmp_path, "Currency,Date,Rate", "GBP,2024-12-31,1.25", row), Options(), "USD"
        )


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (
            [HEAD, f"A,XL,{YEAR},1,100,200", f"All,XL,{YEAR},1,250,50"],
            "row 3 overlaps the layer of row 2",
        ),
        (
            [HEAD, f"A,XL,{YEAR},0.6,100,", f"A,XL,{YEAR},0.6,100,"],
            "row 3 overlaps row 2, and their shares add to 120",
        ),
        ([HEAD, f"A,QS,{YEAR},0.6,,", "A,QS,2024-06-01,,0.5,,"], "shares add to 110.0%"),
        ([HEAD, f"A,QS,{YEAR},0.3,,", "A,QS,2024-12-31,,0.3,,"], "overlap on 2024-12-31"),
        ([HEAD, f"A,QS,{YEAR},30,,"], "row 2 ('30') is over 100%"),
        ([HEAD, f"A,QS,{YEAR},,,"], "row 2 is blank or below nil"),
        ([HEAD, f"A,QS,{YEAR},0.3,100,"], "row 2 ('100') is for a layer"),
        ([HEAD, f"A,XL,{YEAR},1,99,100"], "row 2 has a retention of 99, below the cap of 100"),
        ([HEAD, f"A,XL,{YEAR},1,,100"], "row 2 needs a retention"),
        ([HEAD, f"A,XL,{YEAR},1,100,0"], "row 2 ('0') needs a limit above 0"),
        (
            [HEAD, f"A,Cat,{YEAR},1,100,100"],
            "row 2 applies to each event; make the close with --event",
        ),
        ([HEAD, f"B,QS,{YEAR},0.3,,"], "row 2 is for 'B', which is no segment"),
        ([HEAD, f",QS,{YEAR},0.3,,"], "row 2 is blank; name a segment, or write All"),
        ([HEAD, f"A,Stop loss,{YEAR},1,100,100"], "row 2 ('Stop loss') is not a type of treaty"),
        ([HEAD, "A,QS,2024-12-31,2024-01-01,0.3,,"], "is before the treaty's start"),
        ([HEAD, "A,QS,01/04/2024,,0.3,,"], "could have its day or its month first"),
        ([f"{HEAD},Reinstatements", f"A,XL,{YEAR},1,100,100,2"], "'Reinstatements', but"),
        ([f"{HEAD},Annual aggregate deductible", f"A,XL,{YEAR},1,100,100,2"], "are not calculated"),
        ([f"{HEAD},Index", f"A,XL,{YEAR},1,100,100,"], "are not calculated"),
        ([f"{HEAD},Currency", f"A,XL,{YEAR},1,100,100,USD"], "covers only claims in USD"),
        ([HEAD, f"A,XL,{YEAR},1,100,#N/A"], "row 2 (#N/A) is not a number"),
        ([HEAD.replace("Limit", "Top"), f"A,XL,{YEAR},1,100,200"], "no column headed Limit"),
        (["Type,From,To,Share", f"QS,{YEAR},0.3"], "needs one column headed 'Line'"),
    ],
)
def test_a_bad_treaty_names_its_row_and_nothing_is_written(tmp_path, lines, reason):
    files = {
        "data": CLAIMS,
        "rates": "Currency,Date,Rate\nJPY,2024-12-31,0.01",
        "treaties": "\n".join(lines),
    }
    flags = ["--by", "Line", "--large", 100, "--currency", "USD", "--valuation", "2024-12-31"]
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
        flags += [f"--{name}", tmp_path / f"{name}.csv"]
    ran = run("close", tmp_path / "close", *flags)
    assert ran.status == 1
    assert reason in ran.err
    assert "treaties.csv" in ran.err
    assert not (tmp_path / "close").exists()
