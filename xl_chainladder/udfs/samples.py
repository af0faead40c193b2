"""Data."""

from xl_chainladder import schedule_p
from xl_chainladder.udfs import arguments, results
from xl_chainladder.udfs.registry import Cells, Table, formula


@formula
def CL_SAMPLE(line: Cells, company: Cells, measure: Cells = None, full: Cells = None) -> Table:
    """A US insurer's Schedule P triangle, from the CAS Loss Reserving Database.

    Accident years are 1998 to 2007 and amounts are thousands of dollars, net of reinsurance.
    Incurred includes bulk reserves; reported leaves them out, so it is paid plus case reserves.
    Premium is net earned premium, repeated along each row, so CL_LATEST of it is a column of
    exposures. A year that the company did not file is blank.

    Args:
        line: comauto, medmal, ppauto, wkcomp, prodliab or othliab.
        company: The company's NAIC code, or its name as the database spells it.
        measure: paid (default), incurred, reported or premium.
        full: TRUE for the complete square. Default: the triangle at the end of 2007.

    Returns:
        A triangle with ages in months across the top and accident years down the side.

    Example:
        =CL_SAMPLE("othliab", 620, "paid")
    """
    values = schedule_p.sample(
        arguments.text(line, "line"),
        arguments.text(company, "company"),
        arguments.text(measure, "measure", "paid"),
        arguments.flag(full, "full"),
    )
    ages = [12 * (j + 1) for j in range(values.shape[1])]
    years = enumerate(values.tolist(), schedule_p.load().first_year)
    return results.table(["", *ages], ([year, *row] for year, row in years))
