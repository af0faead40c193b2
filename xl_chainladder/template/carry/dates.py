"""The date of a workbook of format 1 or 2, whose sheet read a few kinds of label otherwise."""

from xl_chainladder.template.draft import Draft

# There, any day after the first ended its period, and a month with no day always started it.
_AS_IT_WAS_READ = (
    "IF(AND(LabelsAreDates,OR(NOT(LabelsAreFiscal),ISNUMBER(YearStart))),"
    "LET(label,INDEX(OriginLabels,1),ends,IF(AND(N(label)>2200,N(label)<=73051),DAY(label)>1,"
    'AND(LEN(label)=10,ISNUMBER(--LEFT(label,4)),RIGHT(label,2)<>"01")),'
    "first,INDEX(LabelMonths,1)+FiscalShift-IF(ends,OriginMonths-1,0),"
    'DATE(INT(first/12),MOD(first,12)+Span+1,0)),"")'
)


def keep_date(draft: Draft) -> str:
    """Hold the review at the date that its months were closed on. Says so if that is in doubt."""
    was, now = draft.date(_AS_IT_WAS_READ), draft.date("ReviewDateRead")
    if was in (None, now) or draft.date("ReviewDateOverride"):
        return ""
    # Where a command read the data, it had found the same date there.
    is_confirmed = bool(draft["Sources"])
    draft.enter(ReviewDateOverride=was)
    if is_confirmed or now is None:
        return ""
    return (
        f"Its labels are now read as ending at {now}, not {was}. The earlier date is kept; if it "
        f"is wrong, type {now} under Override on Data."
    )
