"""Reading a report as its reader sees it."""

import contextlib
import math

MARKUP = '</td><script>document.title="run"</script><b>A&amp;B {{ 1 }} $x$'
"""Text that a page must show as it is."""


@contextlib.contextmanager
def opened(browser, folder, width=1100):
    """Nothing but the file itself may be asked for."""
    page, asked = browser.new_page(viewport={"width": width, "height": 800}, offline=True), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(address := (folder / "report.html").as_uri())
    yield page
    page.close()
    assert asked == [address]


def figure(text):
    """Of a cell's first line. Percentages are as shown."""
    first = text.strip().split("\n")[0].replace(",", "").replace("−", "-").rstrip("%")
    return math.nan if first in ("n/a", "") else float(first)


def table(page, name):
    """Each row's cells, as text."""
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim()))"
    return page.eval_on_selector_all(f"#{name} tbody tr", cells)


def figures(page, name):
    return {label: list(map(figure, cells)) for label, *cells in table(page, name)}
