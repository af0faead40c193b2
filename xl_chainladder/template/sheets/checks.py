"""Checks: the ties and warnings behind the one overall check on Start."""

from xl_chainladder.template import allowed
from xl_chainladder.template.controls import Check, failure, note
from xl_chainladder.template.formulas import BASES, money, quoted, when
from xl_chainladder.template.layout import Setting, head, settings
from xl_chainladder.template.model import MOVED, Book, Place, Sheet, address, own_cells, shift
from xl_chainladder.template.sheets import select
from xl_chainladder.template.sheets.workings import Workings
from xl_chainladder.template.writer import PROBE

_CLOSED = "What has passed, or does not apply"
_BROKEN = "This check could not be calculated; see the failed formulas on Checks."


def _ordered(book: Book) -> list[Check]:
    """Causes come before their effects, and every Fail before the notes."""
    # A reason that quotes an error is only the echo of another failure, so it comes second.
    first = (
        'LET(failed,CallFailures<>"",listed,CallPlaces&", "&CallFailures,'
        'XLOOKUP(1,failed*ISERROR(FIND("#",CallFailures)),listed,XLOOKUP(TRUE,failed,listed,"")))'
    )
    checks = [
        Check(
            "name-moved",
            "Each input's name covers its own cells",
            when('NameProblem<>""', f"{quoted(MOVED)}&NameProblem"),
        ),
        Check("data", "The data can be read", "DataProblem"),
        Check("not-a-number", "Each number is a number", "InputProblem"),
        Check("weights", "The weights can be used", "WeightProblem"),
        *(select.pick_check(basis) for basis in BASES),
        Check("formula-failed", "Every formula has a result", first),
        Check(
            "lambdas",
            "The LAMBDAs give the figures that Python gives",
            "LambdaProblem",
            "Standalone",
        ),
        note(
            "add-in",
            "The add-in is running",
            "ISERROR(AddinProbe)",
            "The add-in did not answer, so the figures are those last saved.",
            "NOT(Standalone)",
        ),
        Check("saved-values", "The saved values are current", "StaleNote", "Standalone", "Note"),
        *book.checks,
        *(
            failure(
                f"plain-{method.lower()}",
                f"{method} in plain Excel agrees with the formula",
                f"MAX(ABS({method}Plain/{method}Factors-1))>0.000000001",
                f"{method} in plain Excel differs from its formula; store the triangle as numbers.",
            )
            for method in ("VWA", "VWGA")
        ),
    ]
    return sorted(checks, key=lambda check: check.level)


def _line(sheet: Sheet, at: Place, check: Check) -> None:
    def cell(across: int) -> str:
        return address(shift(at, 0, across), fixed=False)

    sheet.paint(at, (1, 6), "ruled")
    sheet.put(at, check.label, "ruled")
    passed = when(check.applies, '"Pass"', '"n/a"')
    level = '"Fail"' if check.level == "Fail" else f'IF({cell(2)}=Broken,"Fail","Note")'
    sheet.calculate(shift(at, 0, 1), f'IF({cell(2)}="",{passed},{level})', "ruled centre")
    problem = f"IFERROR({check.formula},Broken)"
    sheet.calculate(shift(at, 0, 2), problem, "ruled")
    if check.figures:
        for across, figure in enumerate((*check.figures, f"ROUND({cell(3)}-{cell(4)},6)"), start=3):
            sheet.calculate(shift(at, 0, across), when(check.applies, figure), "amount ruled")


def _plain_excel(work: Workings) -> None:
    work.block(
        "Numbers", "The triangle's values, with 0 for none", "IFERROR(--DROP(Triangle,1,1),0)"
    )
    pairs = "LET(start,DROP(Numbers,,-1),finish,DROP(Numbers,,1),ones,SEQUENCE(1,OriginCount,1,0),"
    plain = {
        "VWA": "used,(start<>0)*(finish<>0),base,MMULT(ones,start*used),"
        "IF(MMULT(ones,used)=0,1,MMULT(ones,finish*used)/base))",
        "VWGA": "used,start*finish>0,base,MMULT(ones,ABS(start)*used),"
        "IF(base=0,1,EXP(MMULT(ones,IF(used,ABS(start)*LN(finish/start),0))/base)))",
    }
    for method, formula in plain.items():
        work.row(f"{method}Plain", "Its factors, worked out again", pairs + formula, "factor")


def _input_problems(book: Book) -> list[tuple[str, str]]:
    """Validation does not stop a paste, so text where a number belongs is looked for here."""
    return [
        (
            f'IF(COUNTA({name})>COUNT({name}),OR(IFERROR(ISTEXT({name})*({name}<>""),1)),FALSE)',
            quoted(f"{name}: holds text or an error; enter a number, or clear it."),
        )
        for sheet in book.sheets
        for name, block in book.inputs.items()
        if block.numeric and block.sheet == sheet
    ]


def _moved_names(book: Book) -> list[tuple[str, str]]:
    """Excel moves the edge of a name with a cell that is cut or dragged from it."""
    cases = []
    for name, block in book.inputs.items():
        corner = f"INDEX({name},1,1)"
        found = f"HSTACK(ROW({corner}),COLUMN({corner}),ROWS({name}),COLUMNS({name}))"
        own = ",".join(map(str, (*shift(block.at, 1, 1), *block.size)))
        cases.append((f"IFERROR(OR({found}<>{{{own}}}),TRUE)", quoted(own_cells(name, block))))
    return cases


def _report(sheet: Sheet, work: Workings, checks: int, calls: int) -> None:
    """What is open, with its causes, and then the rest two abreast so that a page holds them."""
    tied = f'CheckLabels&": "&{money("CheckFigures")}&" against "&{money("CheckTargets")}'
    # A tie's title is long, so it goes late, into the wider column.
    rank = (
        'IFERROR(IF(CheckResults="Pass",3+ISNUMBER(CheckFigures),'
        'IF(CheckResults="n/a",5,1+(CheckResults="Note"))),1)'
    )
    titles = f"IF(ISNUMBER(CheckFigures)*ISNUMBER(CheckTargets),{tied},CheckLabels)"
    work.listing(
        "ChecksInOrder",
        "Failures, notes, and then the rest",
        f"SORTBY(HSTACK(CheckResults,{titles},LEFT(CheckLabels,0),CheckMessages),"
        f"{rank}*{checks}+SEQUENCE({checks}))",
        (checks, 4),
    )
    work.value(
        "OpenCount", "Checks that are open", f'{checks}-SUM(COUNTIF(CheckResults,{{"Pass","n/a"}}))'
    )
    # Named formulas, as they only arrange what is calculated elsewhere.
    sheet.define(
        "ChecksOpen", 'IF(OpenCount=0,{"","Nothing is open.","",""},TAKE(ChecksInOrder,OpenCount))'
    )
    sheet.define(
        "ChecksOfFormulas",
        'LET(blank,LEFT(CallPlaces,0),VSTACK({"","Formulas that failed","",""},'
        'FILTER(HSTACK(blank,CallPlaces,blank,CallFailures),CallFailures<>"")))',
    )
    sheet.define(
        "ChecksClosed",
        "LET(rest,TAKE(DROP(ChecksInOrder,OpenCount),,2),half,ROUNDUP(ROWS(rest)/2,0),"
        f'VSTACK({{"","{_CLOSED}","",""}},'
        'IFERROR(HSTACK(TAKE(rest,half),DROP(rest,half)),"")))',
    )
    sheet.put_row("A6", ["Result", "What is open", None, "Cause and cure"], "heading")
    report = (
        'IF(OR(CallFailures<>""),VSTACK(ChecksOpen,ChecksOfFormulas,ChecksClosed),'
        "VSTACK(ChecksOpen,ChecksClosed))"
    )
    room = (checks + calls + 3, 4)
    sheet.show("A7", report, "wrap left", room=room)
    for word, style in (("Pass", "good"), ("Note", "watch"), ("Fail", "bad")):
        sheet.rule("A7", room, f'A7="{word}"', style)
    sheet.rule("A7", room, f'$B7="{_CLOSED}"', "heading")
    sheet.rule("A7", room, '$B7="Formulas that failed"', "subheading")
    sheet.rule("A7", room, '$B7<>""', "ruled")


def add(book: Book, work: Workings) -> None:
    sheet = book.sheets["Checks"]
    head(
        sheet, "Checks", quoted("One Fail turns the overall check red. A Note asks for judgement.")
    )
    sheet.widths |= {"A:A": 6, "B:B": 46, "C:C": 6, "D:D": 76, "E:E": 2}
    sheet.widths |= {"F:F": 54, "G:G": 8, "H:H": 80, "I:K": 11}
    sheet.landscape, sheet.print_areas = False, ["A:D"]
    sheet.define("Broken", quoted(_BROKEN))
    # The standalone edition gives these their meanings.
    for name, meaning in (("Standalone", "FALSE"), ("LambdaProblem", '""'), ("StaleNote", '""')):
        sheet.define(name, meaning)
    unit = 10.0**-book.decimals
    tolerance = Setting("Amounts tie within", "Tolerance", unit / 2, allowed.amount(least=0))
    settings(sheet, "A4", 2, [tolerance])
    sheet.put("F4", "A call made on opening: 1 if the formulas answer")
    sheet.calculate("G4", PROBE, "count", "AddinProbe")
    sheet.put_row("F6", ["Each check, as it is worked out", "Result", "Cause and cure"], "heading")
    sheet.put_row("I6", ["Figure", "Should be", "Difference"], "heading right")
    checks = book.checks = _ordered(book)
    for down, check in enumerate(checks):
        _line(sheet, shift("F7", down), check)
    for column, name in zip(
        "FGHIJ", ("Labels", "Results", "Messages", "Figures", "Targets"), strict=True
    ):
        sheet.define(f"Check{name}", sheet.reference(f"{column}7", (len(checks), 1)))

    _plain_excel(work)
    unknown = "An input cannot be read; see Workings."
    work.cases("InputProblem", "Which input is not a number", _input_problems(book), unknown)
    work.cases("NameProblem", "Which input's name has moved", _moved_names(book), unknown)
    work.value(
        "FirstFailure",
        "The message of the first check that fails",
        'IF(OverallCheck="OK","",'
        'XLOOKUP("Fail",CheckResults,CheckMessages,"A check has been overwritten; see Checks."))',
    )
    _report(sheet, work, len(checks), work.list_calls())
