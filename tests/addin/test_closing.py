"""The ribbon's company close, from its dialogs to the summary on the screen."""

import json
from pathlib import Path

import openpyxl
import pytest
from pyopenvba.interpreter._values import VBAArray

from tests.support.chain import Chain, built_addin
from tests.support.chain_windows import Windows
from xl_chainladder.addin.command import split
from xl_chainladder.errors import ReservingError

OK, CANCEL, YES, NO = 1, 2, 6, 7


@pytest.fixture(scope="module")
def windows(tmp_path_factory):
    own = Windows()
    own.environment["TMPDIR"] = str(tmp_path_factory.mktemp("temp"))
    own.environment["CHAIN_PRELOAD"] = str(Path(__file__).with_name("stand_in_close.py"))
    yield own
    own.close()


@pytest.fixture
def chain(windows):
    return Chain(addin=built_addin(), windows=windows)


def press(chain, button, *replies, answers=()):
    """Press a button, reply to its dialogs and message boxes, and return the last message."""
    chain.excel.replies = list(replies)
    chain.app.answer_dialogs(*answers)
    messages = chain.press(button)
    assert chain.excel.replies == []
    assert chain.excel.status_bar is False
    return messages[-1] if messages else None


def words(folder):
    return json.loads((folder / "words.json").read_text())


def saved(path, value="old"):
    path.parent.mkdir(exist_ok=True)
    book = openpyxl.Workbook()
    book.active["A1"] = value
    book.save(path)
    return path


def test_a_first_close_needs_only_the_data(chain, tmp_path):
    data, folder = tmp_path / "李's claims & more.csv", tmp_path / "Close"
    message = press(chain, "NewClose", data, "", "", tmp_path, None, answers=[*[NO] * 4, ""])
    assert words(folder) == ["close", str(folder), f"--data={data}"]
    assert message == "The close is written.\n\nMotör: note 0"
    assert (chain.book.FullName(), chain.get("A1")) == (str(folder / "summary.xlsx"), "new")


def test_every_option_reaches_the_command_as_one_word(chain, tmp_path):
    replies = ["c.csv", " -Line of business ", "2015-06-30", "2015-05", "p.csv", "l.csv"]
    typed = r'--sheet "My data" --incurred-data C:\data\i.csv'
    press(chain, "NewClose", *replies, tmp_path, None, answers=[*[YES] * 5, typed])
    assert words(tmp_path / "2015-06")[2:] == [
        *("--data=c.csv", "--by=-Line of business", "--valuation=2015-06-30", "--from=2015-05"),
        *("--review", "--premium-data=p.csv", "--ledger=l.csv", "--standalone"),
        *("--sheet", "My data", "--incurred-data", r"C:\data\i.csv"),
    ]


def test_an_unclosed_quotation_is_refused():
    with pytest.raises(ReservingError, match="not closed"):
        split('--sheet "My data')


@pytest.mark.parametrize("step", range(5))
def test_cancelling_any_dialog_starts_nothing(chain, tmp_path, step):
    replies = ["c.csv", "", "", tmp_path][:step]
    message = press(chain, "NewClose", *replies, False, answers=[*[NO] * 4, ""])
    assert message is None or message.startswith("Any other options")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["", "31/03/2015", r"..\other"])
def test_a_folder_needs_a_plain_name(chain, tmp_path, name):
    assert "cannot be a folder's name" in press(chain, "SampleClose", tmp_path, name)


def test_the_sample(chain, tmp_path):
    press(chain, "SampleClose", tmp_path, None)
    assert words(tmp_path / "Sample close")[2:] == ["--sample"]


def test_renewing_saves_edits_first_and_replaces_the_open_summary(chain, tmp_path):
    chain.open(saved(tmp_path / "summary.xlsx"))
    chain.open(saved(tmp_path / "Motor.xlsx"))
    chain.set("A1", "edited")
    assert "Motor.xlsx has changes" in press(chain, "RenewClose", tmp_path, answers=[CANCEL])
    assert not (tmp_path / "words.json").exists()

    press(chain, "RenewClose", tmp_path, answers=[OK])
    assert words(tmp_path) == ["close", str(tmp_path)]
    assert openpyxl.load_workbook(tmp_path / "Motor.xlsx").active["A1"].value == "edited"
    assert (chain.book.name, chain.get("A1")) == ("summary.xlsx", "new")


def test_edits_to_a_synced_workbook_are_noticed(chain, tmp_path):
    chain.open(saved(tmp_path / "Motor.xlsx"))
    chain.set("A1", "edited")
    chain.book.path = "https://example.invalid/Reserving"
    assert "Motor.xlsx has changes" in press(chain, "RenewClose", tmp_path, answers=[CANCEL])


def test_only_a_synced_workbook_is_closed_so_that_it_can_be_read(chain, tmp_path):
    for name in ("Home", "Motor", "Fleet"):
        chain.open(saved(tmp_path / f"{name}.xlsx"))
        if name != "Home":
            chain.book.path = "https://example.invalid/Reserving"
    press(chain, "RenewClose", tmp_path)
    left = {book.name for book in chain.excel.vba_get("Workbooks").books}
    assert {"Home.xlsx", "Motor.xlsx", "Fleet.xlsx"} & left == {"Home.xlsx"}


def test_a_web_address_is_exchanged_for_the_synced_folder(chain, tmp_path):
    address = "https://example.invalid/Reserving"
    assert "is not on this computer" in press(chain, "RenewClose", address, address)
    press(chain, "RenewClose", address, f'"{tmp_path}"')
    assert words(tmp_path) == ["close", str(tmp_path)]


@pytest.mark.parametrize("edited", [False, True])
def test_another_months_summary_gives_way_unless_it_has_changes(chain, tmp_path, edited):
    chain.open(saved(tmp_path / "earlier" / "summary.xlsx"))
    if edited:
        chain.set("A1", "edited")
    message = press(chain, "SampleClose", tmp_path, None)
    assert chain.get("A1") == ("edited" if edited else "new")
    assert message.startswith("Close the summary.xlsx that is open") == edited


def test_a_failed_run_gives_its_reason_and_never_the_earlier_summary(chain, tmp_path):
    saved(tmp_path / "refused" / "summary.xlsx")
    message = press(chain, "RenewClose", tmp_path / "refused")
    assert message == "The close was not written.\n\ndata: no column is headed Line; check --by."
    assert chain.book.name == "Book1"


@pytest.mark.parametrize("name", ["partial", "wordy"])
def test_an_incomplete_close_says_so_first_and_opens(chain, tmp_path, name):
    saved(tmp_path / name / "summary.xlsx")
    message = press(chain, "RenewClose", tmp_path / name)
    assert message.startswith("The close is INCOMPLETE.\n\nMarine is left out.\nMotör: note 0")
    assert chain.get("A1") == "new"
    assert len(message) < 1024
    if name == "wordy":
        assert "note 199" in Path(message.rpartition(" is in ")[2]).read_text("utf-8")


def test_progress_shows_and_escape_leaves_the_close_running(chain, tmp_path):
    chain.excel.presses_escape = True
    assert "carries on in the background" in press(chain, "SampleClose", tmp_path, "slow")
    assert "another close is running" in press(chain, "SampleClose", tmp_path, "second")
    assert chain.excel.statuses[0].startswith("Closing (Esc")

    def state():
        ask = chain.windows.server.CallUDF
        return ask("xl_chainladder.addin.actions", "close_state", VBAArray([(0, -1)])).items[:2]

    while (progress := state()) == ["running", ""]:
        pass
    (tmp_path / "slow" / "go").touch()
    assert progress == ["running", "[1/2] Motör"]
    while (outcome := state()[0]) == "running":
        pass
    assert outcome == "done"
