"""The workings that date a pasted triangle, from the labels of its origins and ages.

They follow `inputs.calendar` for the plainest labels, and refuse the rest. A test holds them to it.
"""

from xl_chainladder.inputs.calendar.periods import LAST_QUARTER_CODE, LAST_SERIAL, MONTH_END
from xl_chainladder.template.formulas import earned_share
from xl_chainladder.template.sheets.workings import Workings

ORIGIN_MONTHS = "IF(LabelsAreDates,MIN(LabelGaps),IF(AgeGap>1,AgeGap*AgesPerOrigin,12))"
REVIEW_DATE = (
    "IF(AND(LabelsAreDates,OR(NOT(LabelsAreFiscal),ISNUMBER(YearStart)),Span=INT(Span)),"
    'DATE(INT(FirstMonth/12),MOD(FirstMonth,12)+Span+1,0),"")'
)


def _labels(work: Workings) -> None:
    work.column("OriginLabels", "As pasted", "DROP(TAKE(Paid,,1),1)")
    work.column(
        "LabelTags",
        "Without spaces, AY or FY, and with the year first",
        'LET(tag,SUBSTITUTE(SUBSTITUTE(SUBSTITUTE(UPPER(OriginLabels&"")," ",""),"AY",""),"FY",""),'
        'IF((LEFT(tag)="Q")+(LEFT(tag)="H"),RIGHT(tag,4)&LEFT(tag,2),tag))',
    )
    work.column(
        "LabelYears",
        "The year that each starts with",
        'LET(yr,IFERROR(--LEFT(LabelTags,4),0),IF((yr<1900)+(yr>2200),"",yr))',
    )
    work.value(
        "LabelsSpanYears",
        "Whether each label names two years, as 2019/20 does",
        'IFERROR(AND(ISNUMBER(XMATCH(MID(LabelTags,5,1),{"/","-"})),LEN(LabelTags)<10,'
        'MID(LabelTags,6,1)<>"Q",MOD(MID(LabelTags,6,4)-LabelYears,100)=1),FALSE)',
    )
    work.value(
        "LabelsAreFiscal",
        "Whether they do, or are like FY2020, which is named for its end",
        'OR(LabelsSpanYears,ISNUMBER(SEARCH("FY",INDEX(OriginLabels,1))))',
    )
    work.column(
        "LabelParts",
        "The number of the month, quarter or half",
        "IF(LabelsSpanYears+(LEN(LabelTags)=4),1,(LEN(LabelTags)>5)*"
        "IFERROR(--SUBSTITUTE(SUBSTITUTE(SUBSTITUTE("
        'SUBSTITUTE(MID(LabelTags,5,3),"-",""),"Q",""),"H",""),"M",""),0))',
    )
    work.column(
        "LabelOffsets",
        "Months from the start of the year",
        'IF((LabelParts<1)+(LabelParts>12),"",(LabelParts-1)*'
        'IF(ISNUMBER(FIND("Q",LabelTags)),3,IF(ISNUMBER(FIND("H",LabelTags)),6,1)))',
    )
    work.column(
        "LabelMonths",
        "12 × year + month − 1, also for a label that is a date",
        f"IF(ISNUMBER(OriginLabels)*(OriginLabels>{LAST_QUARTER_CODE})*"
        f"(OriginLabels<={LAST_SERIAL}),"
        '12*YEAR(OriginLabels)+MONTH(OriginLabels)-1,IFERROR(12*LabelYears+LabelOffsets,""))',
    )
    work.column(
        "LabelGaps",
        "Months from each label to the next",
        "IFERROR(DROP(LabelMonths,1)-DROP(LabelMonths,-1),0)",
    )
    work.value(
        "LabelsAreDates",
        "Whether the labels are periods that follow one another",
        "AND(MIN(LabelGaps)=MAX(LabelGaps),OR(MIN(LabelGaps)={1,3,6,12}))",
    )
    work.value(
        "LabelDay",
        "The day of the month, if the first label is a date",
        "LET(label,INDEX(OriginLabels,1),tag,INDEX(LabelTags,1),"
        f"IF(AND(N(label)>{LAST_QUARTER_CODE},N(label)<={LAST_SERIAL}),DAY(label),"
        'IF(MID(tag,8,1)="-",IFERROR(--MID(tag,9,2),0),0)))',
    )
    work.value(
        "LabelsAreMonths",
        "Whether they name a month and no day, as 2019-12 does",
        "LET(tag,INDEX(LabelTags,1),AND(LabelDay=0,LEN(tag)>4,NOT(LabelsSpanYears),"
        'COUNT(FIND({"Q","H"},tag))=0))',
    )
    work.value(
        "LabelsAreEnds",
        "Whether they end their periods: a month's last days, or a period's last month",
        f"IF(LabelsAreDates,OR(LabelDay>={MONTH_END},AND(LabelsAreMonths,"
        "MOD(INDEX(LabelMonths,1)+2-MAX(N(YearStart),1),OriginMonths)=0)),FALSE)",
    )
    work.value(
        "FiscalShift",
        "Months from January to the start of a fiscal year, named for its end",
        "IF(AND(OR(LabelsAreFiscal,LEN(INDEX(LabelTags,1))=4),N(YearStart)>1),"
        "YearStart-IF(LabelsSpanYears,1,13),0)",
    )
    work.value(
        "FirstMonth",
        "12 × year + month − 1, at the start of the oldest origin",
        'IF(LabelsAreDates,INDEX(LabelMonths,1)+FiscalShift-IF(LabelsAreEnds,OriginMonths-1,0),"")',
    )
    work.column(
        "Origins",
        "Labels for display",
        "IF(LabelsAreDates*ISNUMBER(OriginLabels)*(OriginLabels>2200),"
        'INT(LabelMonths/12)&"-"&TEXT(MOD(LabelMonths,12)+1,"00"),OriginLabels)',
    )


def _ages(work: Workings) -> None:
    work.row("AgeLabels", "As pasted", "DROP(TAKE(Paid,1),,1)")
    work.row(
        "AgeNumbers",
        "The number in each age label",
        'IFERROR(--AgeLabels,IFERROR(--TEXTBEFORE(LOWER(AgeLabels),"m"),""))',
    )
    work.value(
        "AgeGap", "From the first age to the second", "INDEX(AgeNumbers,1,2)-INDEX(AgeNumbers,1,1)"
    )
    work.value(
        "UnevenAge",
        "The first age that is not the usual gap from the one before",
        "IFERROR(LET(gaps,DROP(AgeNumbers,,1)-DROP(AgeNumbers,,-1),"
        "middle,SMALL(gaps,ROUNDUP(COLUMNS(gaps)/2,0)),"
        'XLOOKUP(TRUE,ABS(gaps-middle)>0.000001,DROP(AgeLabels,,1),"")),"")',
    )
    work.value(
        "AgesPerOrigin",
        "Development periods in an origin period, from the shape",
        "MAX(INDEX(PaidEnds,MAX(OriginCount-1,1))-INDEX(PaidEnds,OriginCount),1)",
    )
    work.row(
        "Ages",
        "In months, whether pasted as months, years or a count of periods",
        "(AgeNumbers+IF(INDEX(AgeNumbers,1,1)=0,AgeGap,0))"
        "*IF(AgeGap>1,1,IF(AgeGap<1,12,OriginMonths/AgesPerOrigin))",
    )
    work.value("AgeMonths", "Months between ages", "INDEX(Ages,1,2)-INDEX(Ages,1,1)")
    work.row("AgeSteps", "The headings of factors", 'DROP(Ages,,-1)&"–"&DROP(Ages,,1)')
    work.column(
        "LatestAges",
        "The age of each latest value",
        "XLOOKUP(PaidEnds,SEQUENCE(1,AgeCount),Ages,0)",
    )
    work.value(
        "Span",
        "Months from the start of the oldest origin to the latest diagonal",
        "MAX(IF(PaidEnds>0,LatestAges+SEQUENCE(OriginCount,1,0)*OriginMonths,0))",
    )
    work.column("ReviewAges", "Ages at the review", "Span-SEQUENCE(OriginCount,1,0)*OriginMonths")
    work.column(
        "Elapsed",
        "The share of each origin period that had passed",
        earned_share("ReviewAges"),
        "percent",
    )


def add(work: Workings) -> None:
    _labels(work)
    _ages(work)
