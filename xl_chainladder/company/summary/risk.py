"""The company's risk adjustment. What is deducted is netted against what it protects, first."""

import re
from collections.abc import Sequence

from xl_chainladder.company.summary.parts import owners

_DEDUCTED = r"ced(?:ed|ing)|cessions?|recover(?:y|ies|ables?)|salvage|subrogation|outwards?"
_NEUTRAL = r"gross|direct|and|to|of|ri|re|reinsurance|reinsurers?|share|quota|qs|xl|xol"


def sounds_deducted(label: str) -> bool:
    """
    >>> [sounds_deducted(n) for n in ("Motor_Ceded", "Salvage", "Net of recoveries", "Preceded")]
    [True, True, False, False]
    """
    words = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", label).casefold()
    is_named = re.search(rf"\b(?:{_DEDUCTED})\b", words)
    return bool(is_named) and not re.search(r"\b(?:(?:net|gross) of|before|after)\b", words)


def protected_by_name(labels: Sequence[str]) -> list[str]:
    """For each segment, the one other that its name points to, if there is just one.

    >>> protected_by_name(["Home", "Motor - Gross", "Motor - Ceded", "Ceded"])
    ['', '', 'Motor - Gross', '']
    """

    def stem(label: str) -> frozenset[str]:
        words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).casefold())
        return frozenset(w for w in words if not re.fullmatch(f"{_DEDUCTED}|{_NEUTRAL}", w))

    stems = {label: stem(label) for label in labels if not sounds_deducted(label)}
    found = ([] if own in stems else [n for n in stems if stems[n] == stem(own)] for own in labels)
    return [names[0] if len(names) == 1 else "" for names in found]


def _by_owner(risks: str) -> str:
    """A segment's large claims and events move with it, so their risk is added to its own."""
    return f"MMULT(--(SegmentNumbers=TRANSPOSE(SegmentOwners)),{risks})"


def _left(weight: str) -> str:
    """Each gross segment's risk, less that of what protects it. The rest is shared pro rata."""
    return (
        f"LET(each,SegmentRisk*SegmentRate*ABS({weight}),taken,each-each*GrossWeight,"
        f"own,{_by_owner('each*GrossWeight')},"
        'shared,IF(SUM(own)=0,0,SUM(taken*(Protected=""))*own/SUM(own)),'
        'rest,own-shared-MMULT(--(SegmentLabels&""=TRANSPOSE(Protected)),taken),IF(rest>0,rest,0))'
    )


def workings() -> dict[str, str]:
    """Columns of Workings, by their names."""
    named = 'IF(XLOOKUP(SegmentNamesakes&"",SegmentLabels&"",GrossWeight,0),SegmentNamesakes&"","")'
    typed, owner = owners('Protects&""'), owners('SegmentLabels&""')
    return {
        "Protected": f'IF(GrossWeight,"",IF(Kind="Gross",{owner},IF({typed}="",{named},{typed})))',
        "GrossRisks": _by_owner("SegmentRisk*SegmentRate*GrossWeight"),
        "DirectRisks": _left("GrossWeight+RecoveriesWeight"),
        "NetRisks": _left("NetWeight"),
    }


def combined(risks: str) -> str:
    return f"SQRT((1-Correlation)*SUMSQ({risks})+Correlation*SUM({risks})^2)"
