"""Findings gathered by kind."""

from xl_chainladder.company.findings import kinds_of, listed
from xl_chainladder.company.outcome import Member, Outcome
from xl_chainladder.template.controls import Finding


def segment(label, *checks, rate=1.0):
    return Outcome(Member(label, {}), checks=[Finding(*own) for own in checks], rate=rate)


def test_kinds_go_by_gravity_and_then_by_their_amounts_in_the_reporting_currency():
    outcomes = [
        segment(
            "Yen",
            ("Fail", "shortfall", "By 5,000.", 5000),
            ("Note", "unsigned", "Sign."),
            rate=0.01,
        ),
        segment("Home", ("Fail", "shortfall", "By 70.", 70), ("Note", "emergence", "Off.", -900)),
        segment("Motor", ("Fail", "ledger", "Differs.", 200), ("Note", "part-period", "Whole.")),
    ]
    general = [
        Finding("Fail", "recoded", f"Moved {n}.", n, at) for n, at in ((3000, "Yen"), (5, "Home"))
    ]
    kinds = kinds_of(listed(outcomes, general), outcomes)
    assert [(kind.code, kind.amount, kind.is_housekeeping) for kind in kinds] == [
        ("ledger", 200, False),
        ("shortfall", 120, False),
        ("recoded", 35, False),
        ("emergence", 900, False),
        ("unsigned", None, True),
    ]
    assert (kinds[1].message, kinds[1].places) == ("In Home: By 70.", [("Home", 70), ("Yen", 50)])
    assert kinds[2].places == [("Yen", 30), ("Home", 5)]
