"""Select: one triangle's averages, exclusions, selected factors and tail."""

from xl_chainladder.schedule_p import LINES
from xl_chainladder.template import allowed
from xl_chainladder.template.axes import EXACT_FACTORS, FACTORS, ORIGINS
from xl_chainladder.template.controls import Check, note
from xl_chainladder.template.formulas import (
    available,
    or_blank,
    quoted,
    tolerated,
    unless_blaming,
    unless_unsuited,
    when,
)
from xl_chainladder.template.inputs import MOST_AGES, MOST_ORIGINS, Inputs
from xl_chainladder.template.layout import Setting, comment, head, settings, while_filled
from xl_chainladder.template.model import Book, Sheet, address, place, shift
from xl_chainladder.template.sheets.workings import Workings

SHEETS = {"Paid": "Select", "Incurred": "Select incurred"}
CURVES = ("None", "EXPONENTIAL", "INVERSE_POWER", "WEIBULL", "BONDY")
_ROW = (1, MOST_AGES)
_GRID = "B32"
_MARKED = ORIGINS._replace(every=2)
_GRID_SIZE = (2 * MOST_ORIGINS, MOST_AGES)


def _averages(basis: str) -> dict[str, str]:
    def ratios(method: str, last_n: str = "") -> str:
        # An average with no ratio left fails the close only where it is picked.
        call = f'CL_RATIOS({basis},"{method}",{last_n},{basis}Marks)'
        return unless_blaming("exclude", call, "Not available. ")

    blend = unless_unsuited(f'CL_CREDIBILITY({basis},{basis}Benchmark,"{basis.lower()}")')
    return {
        "VWA": ratios("VWA"),
        "VWGA": ratios("VWGA"),
        "VWA recent": ratios("VWA", f"{basis}Recent"),
        "VWGA recent": ratios("VWGA", f"{basis}Recent"),
        "Huber": ratios("HUBER"),
        "Simple": ratios("SIMPLE"),
        "Median": ratios("MEDIAN"),
        "SUMS": tolerated(f'CL_RATIOS({basis},"SUMS",,{basis}Marks)'),
        "Credibility": f'IF({basis}Benchmark="","Choose a benchmark line below.",{blend})',
    }


def _selection(sheet: Sheet, work: Workings, basis: str) -> None:
    use, averages = available(basis), _averages(basis)
    sheet.put("A5", "Averages. Exclusions apply to all but Credibility", "section")
    for down, (label, formula) in enumerate(averages.items()):
        sheet.put(shift("A6", down), label)
        sheet.show(shift("B6", down), when(use, formula), "factor", room=_ROW)
    sheet.define(f"{basis}AverageNames", sheet.reference("A6", (len(averages), 1)))
    sheet.define(f"{basis}Averages", sheet.reference("B6", (len(averages), MOST_AGES)))

    sheet.put("A15", "Selection", "section")
    for at, label, part, rule, style, factors in (
        (
            "B16",
            "Pick an average",
            "Picks",
            allowed.one_of(averages, "Blank: the method on Start."),
            "right",
            FACTORS,
        ),
        (
            "B17",
            "Or type a factor",
            "Overrides",
            allowed.between(0.01, 1000),
            "factor",
            EXACT_FACTORS,
        ),
        ("B18", "Why", "FactorComments", allowed.text(), "wrap", FACTORS),
    ):
        sheet.put(shift(at, 0, -1), label)
        sheet.reserve(at, _ROW, f"{style} typed")
        sheet.accept(at, basis + part, rule, 1, factors)
    sheet.rule("B16", (3, MOST_AGES), 'OR(COLUMN()<=AgeCount,B16<>"")', "entry")
    work.row(
        f"{basis}Choices",
        "Where each factor comes from",
        f"LET(pick,TAKE({basis}Picks,,AgeCount-1),"
        f'IF(TAKE({basis}Overrides,,AgeCount-1)<>"","Typed",IF(pick="",Method,pick)))',
    )
    # An empty cell is made #N/A first, as IF would hand it on as a factor of 0.
    picked = (
        f"LET(known,IF(ISNUMBER({basis}Averages),{basis}Averages,NA()),"
        f"pick,TAKE({basis}Picks,,AgeCount-1),"
        f'INDEX(known,XMATCH(IF(pick="",Method,pick),{basis}AverageNames),SEQUENCE(1,AgeCount-1)))'
    )
    meaning = "Each factor's average, whether or not one is typed"
    work.row(f"{basis}Picked", meaning, when(use, f'IFERROR({picked},"")'), "factor")
    selected = (
        f'LET(chosen,IF({basis}Choices="Typed",TAKE({basis}Overrides,,AgeCount-1),{basis}Picked),'
        "IF(ISNUMBER(chosen),chosen,NA()))"
    )
    for row, label, formula, style, name in (
        (19, "Selected", selected, "factor bold", f"{basis}Factors"),
        (20, "To ultimate", f"CL_CDF({basis}Factors,{basis}Tail)", "factor", f"{basis}Cdfs"),
        (21, "Developed", f"1/{basis}Cdfs", "percent", ""),
    ):
        sheet.put(f"A{row}", label, "total" if row == 19 else "")
        sheet.show(f"B{row}", when(use, formula), style, name, _ROW)
    sheet.rule("B19", _ROW, "COLUMN()<=AgeCount", "total")


def _tail(sheet: Sheet, work: Workings, basis: str, inputs: Inputs) -> None:
    sheet.put("A22", "Tail", "section")
    first = allowed.whole(1, MOST_AGES, "The position of the first factor to fit.")
    settings(
        sheet,
        "A23",
        1,
        [
            Setting("Curve", f"{basis}TailCurve", "None", allowed.one_of(CURVES), "right shrunk"),
            Setting("Fit from factor number", f"{basis}TailFrom", None, first),
            Setting(
                "Or type a tail", f"{basis}TailOverride", None, allowed.between(0.01, 100), "factor"
            ),
        ],
    )
    curve, own = f"{basis}TailCurve", f"{basis}TailOverride"
    work.value(
        f"{basis}Stopped",
        "Whether the last factor, and another of the last three, is at most 1",
        f"IFERROR(LET(rising,TAKE({basis}Factors,,-3)>1.000000000001,"
        "AND(NOT(TAKE(rising,,-1)),SUM(--rising)<2)),FALSE)",
    )
    fitted = (
        f'IF(OR({curve}="",{curve}="None"),1,'
        f"LET(found,CL_TAIL({basis}Factors,{curve},{basis}TailFrom),"
        f'IF(ISNUMBER(INDEX(found,1,1)),found,IF({basis}Stopped,1,IF({own}="",found,"No fit")))))'
    )
    sheet.put("A26", "Tail from the curve")
    sheet.calculate("B26", when(available(basis), fitted), "factor right", f"{basis}TailFitted")
    stopped = quoted("The pattern has stopped developing, so no curve fits and the tail is 1.")
    unfitted = f'AND({basis}Stopped,{curve}<>"",{curve}<>"None",IFERROR(B26=1,FALSE))'
    sheet.calculate("C27", when(unfitted, stopped), "note indented")
    sheet.put("A28", "Why")
    comment(sheet, "B28", (2, 8), f"{basis}TailComment")
    sheet.put("A27", "Selected tail", "total")
    sheet.calculate("B27", f'IF({own}="",{basis}TailFitted,{own})', "factor total", f"{basis}Tail")
    sheet.put("E22", "Averages", "section")
    benchmark = allowed.one_of(
        LINES, "The Schedule P line to blend with. The blend ignores exclusions."
    )
    settings(
        sheet,
        "E23",
        3,
        [
            Setting(
                "Ratios in a recent average", f"{basis}Recent", 5, allowed.whole(1, MOST_ORIGINS)
            ),
            Setting(
                "Benchmark line for credibility", f"{basis}Benchmark", inputs.benchmark, benchmark
            ),
        ],
    )


def _exclusions(sheet: Sheet, work: Workings, basis: str) -> None:
    """Each origin has a row of ratios with a row for marks under it, so the grid never has gaps."""
    use, top = available(basis), place(_GRID)[0]
    sheet.put(shift(_GRID, -2, -1), "Link ratios", "section")
    guide = "Type x under a ratio to exclude it, and why under its origin. Outliers are shaded."
    sheet.put(shift(_GRID, -1, -1), guide, "note")
    for i in range(MOST_ORIGINS):
        origin, reason = shift(_GRID, 2 * i, -1), shift(_GRID, 2 * i + 1, -1)
        formula = (
            f'IF({basis}Shown<{i + 1},"",'
            f"HSTACK(INDEX(Origins,{i + 1}),INDEX({basis}Ratios,{i + 1},0)))"
        )
        sheet.show(origin, formula, "ratio", room=_ROW)
        sheet.put(origin, None, "bold left")
        sheet.reserve(reason, _ROW, "typed right")
        sheet.put(reason, None, "typed left wrap")
    work.value(f"{basis}Shown", "Origins in the grid of ratios", when(use, "OriginCount", "0"))
    reasons, size = shift(_GRID, 0, -1), (_GRID_SIZE[0], 1)
    sheet.accept(reasons, f"{basis}ExclusionComments", None, _MARKED)
    sheet.rule(reasons, size, f"AND(MOD(ROW()-{top},2)=0,ROW()-{top}<=2*{basis}Shown)", "entry")
    mark_rows = (address(shift(_GRID, 2 * i + 1), _ROW, fixed=False) for i in range(MOST_ORIGINS))
    rule = allowed.one_of(["x"]) | {"multi_range": " ".join(mark_rows)}
    sheet.validations.append((address(shift(_GRID, 1), _ROW, fixed=False), rule))
    sheet.accept(_GRID, f"{basis}Exclusions", None, _MARKED, FACTORS)

    above, below = (address(shift(_GRID, down), fixed=False) for down in (-1, 1))
    on_ratio = f"MOD(ROW()-{top},2)=1"
    outlier = f"INDEX({basis}Outliers,(ROW()-{top}+1)/2,COLUMN()-1)=1"
    for condition, style in (
        (f'AND(NOT({on_ratio}),OR(ISNUMBER({above}),{_GRID}<>""))', "entry"),
        (f'AND({on_ratio},{below}<>"")', "struck"),
        (f"IF({on_ratio},{outlier})", "outlier"),
    ):
        sheet.rule(_GRID, _GRID_SIZE, condition, style)
    work.block(
        f"{basis}Marks",
        "The ratios marked for exclusion",
        f"LET(grid,TAKE({basis}Exclusions,2*OriginCount,MAX(AgeCount-1,1)),"
        f"CHOOSEROWS({or_blank('grid')},SEQUENCE(OriginCount,1,2,2)))",
    )


def tables(origins: int) -> list[int]:
    """The first rows of the selection and of the ratios, and the row after them."""
    top = place(_GRID)[0]
    return [0, top - 2, top + 2 * origins]


def _usable(basis: str) -> str:
    return when(available(basis), 'DataProblem=""', "FALSE")


def pick_check(basis: str) -> Check:
    """An average may be words in place of factors. That fails only once it is picked."""
    sheet = SHEETS[basis]
    unpicked = (
        f'LET(pick,XLOOKUP(TRUE,ISERROR({basis}Factors),{basis}Choices,""),IF(pick="","",'
        f'"{sheet}: "&pick&" gives no factor; pick another. "&'
        f'IFERROR(T(XLOOKUP(pick,{basis}AverageNames,INDEX({basis}Averages,0,1))),"")))'
    )
    return Check(
        f"{basis.lower()}-pick", f"Each {basis.lower()} pick has a factor", unpicked, _usable(basis)
    )


def _notes(basis: str) -> list[Check]:
    use, sheet = _usable(basis), SHEETS[basis]
    kept = f'MMULT(SEQUENCE(1,OriginCount,1,0),ISNUMBER({basis}Ratios)*({basis}Marks=""))'
    filled = f'({basis}Picks<>"")+({basis}Overrides<>"")'
    picks_left = f"({filled})*(SEQUENCE(1,{MOST_AGES})>=AgeCount)"
    marks_left = f'COUNTIF({basis}Exclusions,"x")>SUM(({basis}Marks="x")*ISNUMBER({basis}Ratios))'
    return [
        note(
            f"{basis.lower()}-no-ratio",
            f"Each {basis.lower()} factor rests on a ratio",
            f'OR(({kept}=0)*({basis}Choices<>"Typed"))',
            f"{sheet}: a column has no ratio left, so its average is 1; type a factor.",
            use,
        ),
        note(
            f"{basis.lower()}-stray-mark",
            f"Each {basis.lower()} selection lies on the triangle",
            f"OR({picks_left},{marks_left})",
            f"{sheet}: a mark or pick lies outside the triangle; clear it.",
            use,
        ),
    ]


def add(book: Book, work: Workings, inputs: Inputs) -> None:
    for basis, name in SHEETS.items():
        sheet = book.sheets[name]
        purpose = quoted(f"The {basis.lower()} pattern that Ultimates and Close use.")
        absent = quoted("There is no incurred triangle on Data, so nothing here is used.")
        head(sheet, f"Select: {basis.lower()}", when(available(basis), purpose, absent))
        sheet.widths |= {"A:A": 25, "B:B": 12.5, "C:DQ": 10}
        sheet.heights |= {14: 28, 21: 28}
        sheet.frozen = "B5"
        # Excel would print the grid's spare rows, as their formulas give "".
        sheet.printed = f"{place(_GRID)[0]}+2*{basis}Shown", "MAX(AgeCount+1,9)"
        sheet.put("A4", "Months", "heading")
        sheet.show("B4", 'HSTACK(AgeSteps,MAX(Ages)&"–ult")', "right", room=_ROW)
        while_filled(sheet, "B4", _ROW, "heading")
        _selection(sheet, work, basis)
        _tail(sheet, work, basis, inputs)
        _exclusions(sheet, work, basis)
        book.checks += _notes(basis)
