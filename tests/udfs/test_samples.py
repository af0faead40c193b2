import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.support.classics import PAPER, numbers, reason
from xl_chainladder import schedule_p
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.schedule_p import rebuild
from xl_chainladder.schedule_p.datasets import FILE
from xl_chainladder.udfs import CL_LATEST, CL_ULTIMATES
from xl_chainladder.udfs.samples import CL_SAMPLE

COLUMNS = {
    "paid": "CumPaidLoss",
    "incurred": "IncurredLosses",
    "reported": "Reported",
    "premium": "EarnedPremNet",
}


@pytest.fixture(scope="module")
def source():
    rows = pd.read_csv(rebuild.source())
    return rows.assign(Reported=rows["IncurredLosses"] - rows["BulkLoss"])


def filed(source, line, company, measure):
    rows = source[source["LOB"].eq(line) & source["GRCODE"].eq(company)]
    square = rows.pivot(index="AccidentYear", columns="DevelopmentLag", values=COLUMNS[measure])
    return square.reindex(range(1998, 2008)).to_numpy(dtype=float)


@pytest.mark.parametrize("measure", COLUMNS)
def test_every_bundled_cell_is_the_cas_figure(source, measure):
    data = schedule_p.load()
    assert len(data.codes) == PAPER["selection"]["datasets"]
    place = {key: i for i, key in enumerate(zip(data.lines, data.codes, strict=True))}
    dataset = [place[key] for key in zip(source["LOB"], source["GRCODE"], strict=True)]
    values = data.squares[measure]
    cells = values[dataset, source["AccidentYear"] - 1998, source["DevelopmentLag"] - 1]
    np.testing.assert_array_equal(cells, source[COLUMNS[measure]])
    assert np.count_nonzero(~np.isnan(values)) == len(source)
    assert data.names[dataset].tolist() == source["GRNAME"].tolist()


def test_the_bundled_file_is_small_and_what_the_script_builds():
    assert FILE.stat().st_size < 1_000_000
    with np.load(FILE) as bundled, np.load(io.BytesIO(rebuild.build())) as built:
        assert bundled.files == built.files
        for name in built.files:
            np.testing.assert_array_equal(bundled[name], built[name])


def test_the_script_replaces_a_file_only_when_asked(tmp_path, capsys):
    out = tmp_path / "squares.npz"
    out.write_bytes(b"old")
    assert rebuild.write(lambda: b"new", out, []) == 1
    assert "--force" in capsys.readouterr().err
    assert out.read_bytes() == b"old"
    assert rebuild.write(lambda: b"new", out, ["--force"]) == 0
    assert out.read_bytes() == b"new"


def test_the_triangle_is_labelled_and_its_future_blank(source):
    header, *rows = CL_SAMPLE([["othliab"]], [[620.0]])
    assert header == ["", *range(12, 121, 12)]
    square = filed(source, "othliab", 620, "paid")
    assert rows == [[1998 + i, *square[i, : 10 - i], *[""] * i] for i in range(10)]


@pytest.mark.parametrize("measure", COLUMNS)
def test_full_gives_the_square(source, measure):
    result = numbers(CL_SAMPLE(" OthLiab ", "620", measure.upper(), True))
    np.testing.assert_array_equal(result[1:, 1:], filed(source, "othliab", 620, measure))


def test_premium_feeds_cl_latest(source):
    premium = numbers(CL_LATEST(CL_SAMPLE("wkcomp", 1767, "premium")))
    np.testing.assert_array_equal(premium[:, 0], filed(source, "wkcomp", 1767, "premium")[:, 0])


def test_years_that_were_not_filed_are_blank(source):
    years = source.groupby(["LOB", "GRCODE"])["AccidentYear"].agg(set)
    (line, company), *_ = years[years.map(lambda y: 1999 not in y and 2007 in y)].index
    for full in (False, True):
        result = CL_SAMPLE(line, company, None, full)
        assert result[2] == [1999, *[""] * 10]
        assert CL_ULTIMATES(result)[1] == [""]


def test_the_papers_datasets_read_back_unchanged():
    for line, codes in PAPER["selection"]["codes"].items():
        for code in codes[::7]:
            for full in (False, True):
                read = read_triangle(CL_SAMPLE(line, code, "incurred", full))
                np.testing.assert_array_equal(
                    read.values, schedule_p.sample(line, code, "incurred", full)
                )


def test_a_company_by_name():
    assert CL_SAMPLE("comauto", " california cas GRP") == CL_SAMPLE("comauto", 337)


def test_changing_a_sample_leaves_the_data_alone():
    schedule_p.sample("comauto", 337, full=True)[:] = -1
    assert schedule_p.sample("comauto", 337, full=True)[0, 1] == 2


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("marine", 620), "line: 'marine' is unknown; use comauto"),
        ((None, 620), "line: is blank"),
        (("othliab", None), "company: is blank"),
        (("othliab", 1), "company: '1' is not in Schedule P"),
        (("othliab", 620.5), "company: '620.5' is not in Schedule P"),
        (("othliab", "#N/A"), "company: is #N/A"),
        (("medmal", 620), "company: 620 has no medmal data; use its lines, comauto"),
        (("othliab", "Farmers Mut Ins Co"), "give the code, 10323 or 17124"),
        (("othliab", 620, "case"), "measure: 'case' is unknown"),
        (("othliab", 620, "paid", "maybe"), "full: 'maybe' is neither true nor false"),
    ],
)
def test_failures(arguments, expected):
    assert expected in reason(CL_SAMPLE(*arguments))


def test_importing_the_formula_reads_no_data():
    script = (
        "from xl_chainladder.udfs import samples;"
        "print(samples.schedule_p.load.cache_info().currsize)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "0"
