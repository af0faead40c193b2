"""A listing worked by hand. Its factors are 2 and 1.25, and Motor is twice Home."""

from tests.support.closes import write_csv

HOME = [
    (2021, "2021-12-10", 100),
    (2021, "2022-12-10", 100),
    (2021, "2023-12-10", 50),
    (2022, "2022-12-10", 200),
    (2022, "2023-12-10", 200),
    (2023, "2023-12-10", 400),
    (2022, "2024-01-10", 10),
    (2023, "2024-01-10", 30),
    (2024, "2024-01-20", 5),
    (2023, "2024-02-10", 25),
    (2022, "2024-12-10", 90),
    (2023, "2024-12-10", 345),
    (2024, "2024-12-10", 475),
]
LINES = {"Home": 1, "Motor": 2}
OUTPUTS = ["journal.csv", "liability_journal.csv", "report.html", "summary.xlsx"]


def flags(root, valuation, lines=LINES, more=()):
    rows = [
        [name, f"{year}-01-05", day, amount * scale]
        for name, scale in lines.items()
        for year, day, amount in HOME
    ]
    header = ["Line", "Accident date", "Payment date", "Paid"]
    data = write_csv(root / "claims.csv", [header, *rows, *more])
    return ["--data", data, "--by", "Line", "--valuation", valuation]


def files(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*.*")}
