from pathlib import Path

SLOW = {
    ".": "tutorial",
    "addin": "bootstrap boundary build closing doctor excel install launcher premature "
    "real_commands relink ribbon",
    "book": "currencies group parts storm treaties underwriting",
    "company": "close fifteen_months folder inheriting python roll_forward",
    "disclosures": "curve year",
    "files": "every_form working_sheets",
    "inputs": "layouts published",
    "methods": "examples",
    "promise": "audit findings premium team",
    "release": "closes",
    "report": "page results",
    "study": "calibration data forecast paper workbook",
    "template": "blank_inputs booked carry choices command dates declarations excel_rules "
    "lambdas month_end review schema second_engine standalone through_addin",
    "udfs": "listing",
    "uncertainty": "selection",
}
"""The files of each folder that --quick leaves out."""


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the slow files")


def pytest_ignore_collect(collection_path, config):
    here = Path(__file__).parent
    slow = (here / at / f"test_{name}.py" for at, names in SLOW.items() for name in names.split())
    return (config.getoption("--quick") and collection_path in slow) or None
