"""Answers: each `Question` with its amount, how much of that is answered, and what is open."""

from xl_chainladder.template.axes import Lifetime
from xl_chainladder.template.controls import Check, Question
from xl_chainladder.template.formulas import money, positive, quoted, sentence, when
from xl_chainladder.template.inputs import MOST_CLOSE_ORIGINS
from xl_chainladder.template.layout import Column, band, head, input_headings, table
from xl_chainladder.template.model import Book, Place, Sheet, shift
from xl_chainladder.template.sheets import overrides

CARRIED = ("Finding", "Its comment", "Answered", "Left open")
PARTS = ("Amount", "Answered", "Open")


def keys(question: Question) -> str:
    """Of its rows in `Carried`."""
    return f'"{question.code} "&OriginKeys' if question.by_origin else quoted(question.code)


def _for_each_origin(book: Book, name: str) -> str:
    """An input by the review's origins has fewer rows than a close may need."""
    taken = f"TAKE({name},CloseCount)"
    is_short = book.inputs[name].size[0] < MOST_CLOSE_ORIGINS
    return f'EXPAND({taken},CloseCount,1,"")' if is_short else taken


def comments(book: Book, question: Question, *, lasting: bool = False) -> str:
    """Its comments as one text or, if `lasting`, as they will be once the month has moved on."""
    names = question.comments or (f"{question.name}Answer",)
    kept = (name for name in names if not lasting or book.inputs[name].lasts is Lifetime.CHOICE)
    each = (_for_each_origin(book, name) if question.by_origin else name for name in kept)
    blank = "LEFT(OriginKeys,0)" if question.by_origin else '""'
    return f"TRIM({'&'.join(each) or blank})"


def _name(heading: str) -> str:
    return "Carried" + heading.title().replace(" ", "")


def _carried(question: Question, heading: str) -> str:
    found = f"XLOOKUP({keys(question)},CarriedFinding,{_name(heading)},{{}})".format
    return found('""') + '&""' if heading == "Its comment" else f"({found(0)}+0)"


def with_brought(question: Question, formula: str) -> str:
    if "{brought}" not in formula:
        return formula
    return (
        f"LET(brought,{_carried(question, 'Left open')},{formula.replace('{brought}', 'brought')})"
    )


def _parts(book: Book, question: Question) -> list[str]:
    """The formulas of `PARTS`."""
    name, amount = question.name, with_brought(question, question.amount)
    answered = (
        f"LET(said,{comments(book, question)},IF(said={_carried(question, 'Its comment')},"
        f'{_carried(question, "Answered")},IF(said="",0,ABS({name}Amount))))'
    )
    return [
        when(question.applies, amount, "0"),
        when("Ready", answered, "0"),
        positive(f"ABS({name}Amount)-{name}Answered"),
    ]


def _check(sheet: Sheet, at: Place, question: Question) -> Check:
    """Its row of Checks, from three cells at `at` that hold the parts of the message."""
    name = question.name
    unmet = f"SUM({name}Open)"
    met, origin, text = (sheet.reference(shift(at, 0, across)) for across in range(3))
    sheet.calculate(at, f"SUM({name}Answered*({name}Open>0))", "amount")
    if question.by_origin:
        others = f'IF({unmet}-MAX({name}Open)>MaterialAmount," and others","")'
        largest = f"XLOOKUP(MAX({name}Open),{name}Open,CloseOrigins)&{others}"
        sheet.calculate(shift(at, 0, 1), when(f"{unmet}>0", largest), "right shrunk")
    words = sentence(question.text, amount=money(unmet), origin=origin)
    sheet.calculate(shift(at, 0, 2), when(f"{unmet}>0", words), "left")
    again = sentence(" That is beyond the {sum} answered before; comment anew.", sum=money(met))
    fails = f"{unmet}>IF({met}>0,MaterialAmount,{question.least})"
    problem = when(fails, f"{text}&{when(f'{met}>0', again)}")
    return Check(question.code, question.label, problem, question.applies, amount=unmet)


def _together(book: Book) -> Check:
    """Errors that are each too small to fail may not be so together."""
    unmet = f"SUM({','.join(f'{question.name}Open' for question in book.questions)})"
    book.sheets["Answers"].calculate("D6", unmet, "amount total", "TotalOpen")
    text = "Small findings add up to {sum}; see Answers, and cure or answer the largest."
    problem = when(
        "AND(TotalOpen>MaterialAmount,MAX(EachOpen)<=MaterialAmount)",
        sentence(text, sum=money("TotalOpen")),
    )
    label = "What is open is immaterial in all"
    return Check("together", label, problem, "Ready", amount="TotalOpen")


def _line(book: Book, at: Place, question: Question) -> None:
    sheet, name = book.sheets["Answers"], question.name
    sheet.put(at, question.label, "ruled")
    if question.comments:
        places = (f"{own} on {book.inputs[own].sheet}" for own in question.comments)
        sheet.put(shift(at, 0, 4), "In " + ", or ".join(places), "ruled note indented wrap")
    else:
        sheet.put(shift(at, 0, 4), None, "indented wrap input")
        sheet.accept(shift(at, 0, 4), f"{name}Answer", None, lasts=Lifetime.MONTH)
    for across, (part, formula) in enumerate(zip(PARTS, _parts(book, question), strict=True), 1):
        cell = shift(at, 0, across)
        if question.by_origin:
            sheet.calculate(cell, f"SUM(ABS({name}{part}))", "amount ruled")
        else:
            sheet.calculate(cell, formula, "amount ruled", name + part)


def _by_origin(book: Book, sheet: Sheet, top: Place) -> Place:
    """Returns the corner that follows."""
    key = 'IF(OriginStarts="",SEQUENCE(CloseCount),OriginStarts)'
    sheet.define("OriginKeys", key)
    columns = [Column("Origin", "", "CloseOrigins", "left", '"Total"')]
    band(sheet, shift(top, -1), 1, "", "subheading")
    for question in (question for question in book.questions if question.by_origin):
        title = question.code.replace("-", " ").capitalize()
        band(sheet, shift(top, -1, len(columns)), len(PARTS), title, "subheading")
        parts = zip(PARTS, _parts(book, question), strict=True)
        columns += (Column(part, question.name + part, formula) for part, formula in parts)
    table(sheet, top, MOST_CLOSE_ORIGINS, columns)
    return shift(top, 0, len(columns) + 1)


def _stored(book: Book, sheet: Sheet, top: Place) -> None:
    band(sheet, shift(top, -1), len(CARRIED), "Stored by --from. Leave these", "subheading")
    input_headings(sheet, top, CARRIED)
    height = sum(MOST_CLOSE_ORIGINS if own.by_origin else 1 for own in book.questions)
    for across, style in enumerate(("left shrunk", "left shrunk", "amount", "amount")):
        sheet.reserve(shift(top, 2, across), (height, 1), f"{style} typed")
    for k, heading in enumerate(CARRIED, start=1):
        sheet.define(_name(heading), f"INDEX(Carried,0,{k})")
    sheet.accept(shift(top, 2), "Carried", None, height, len(CARRIED), Lifetime.MONTH)


def add(book: Book) -> None:
    sheet = book.sheets["Answers"]
    head(
        sheet, "Answers", quoted("A comment answers a finding's amount as it stands, and no more.")
    )
    sheet.widths |= {"A:A": 46, "B:D": 9.5, "E:E": 60, "F:F": 2, "G:AB": 11}
    sheet.landscape, sheet.print_areas = False, ["A:E"]
    sheet.define("Decimals", str(book.decimals))
    sheet.calculate("A4", when("Ready", f'"Material is "&{money("MaterialAmount")}&"."'), "note")
    sheet.put("A5", "What should hold", "heading")
    sheet.put("E5", "Your answer", "heading indented")
    sheet.put_row("B5", PARTS, "heading right")
    sheet.put_row("A6", ["Total", None, None, None, None], "total")
    for down, question in enumerate(book.questions):
        _line(book, shift("A7", down), question)
    size = (len(book.questions), 1)
    sheet.define("EachOpen", sheet.reference("D7", size))
    sheet.rule("D7", size, "ABS(D7)>Tolerance", "watch")
    overrides.show(sheet, shift("A7", len(book.questions) + 1))
    stored = _by_origin(book, sheet, (4, 6))
    _stored(book, sheet, stored)
    words = shift(stored, 0, len(CARRIED) + 1)
    input_headings(sheet, words, ("Answered in part", "Most open", "Message"))
    book.checks += (_check(sheet, shift(words, 2 + k), q) for k, q in enumerate(book.questions))
    book.checks.append(_together(book))
