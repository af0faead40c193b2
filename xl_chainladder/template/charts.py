"""A `model.Chart` drawn by XlsxWriter, with its points saved."""

from typing import Any

from xlsxwriter.utility import quote_sheetname

from xl_chainladder.template import styles
from xl_chainladder.template.engine import Calculation
from xl_chainladder.template.model import Book, Chart, Series, Sheet
from xl_chainladder.template.openvba import in_file

_GRIDLINES = {"visible": True, "line": {"color": "#E7E7E7"}}
_TYPES = {"stacked": {"type": "column", "subtype": "stacked"}}


def _look(kind: str, colour: str) -> dict[str, Any]:
    ink = {"color": colour} if colour else {"none": True}
    marker = {"type": "circle", "size": 4, "fill": ink, "border": ink}
    if kind == "line":
        return {"line": ink | {"width": 1.5}, "marker": marker}
    if kind == "scatter":
        return {"marker": marker | {"size": 5}}
    return {"fill": ink, "border": {"none": True}, "gap": 70}


class Drawing:
    def __init__(self, file: Any, book: Book, calculation: Calculation) -> None:
        self.file, self.book, self.calculation = file, book, calculation
        self._defined: set[str] = set()
        self._font = {"size": 9 if book.small_print else 11, "bold": False, "color": "#404040"}

    def _source(self, sheet: Sheet, name: str, gaps: bool = False) -> tuple[str, list[str | None]]:
        """A chart follows a spill only through a name of its own sheet.

        Excel plots text as 0, so for `gaps` that name turns it into #N/A.
        """
        source = name
        if meaning := self.book.names.get(name):
            source = f"{quote_sheetname(sheet.name)}!Plot{'Points' * gaps}{name}"
            meaning = f"IF(ISNUMBER({meaning}),{meaning},NA())" if gaps else meaning
            if source not in self._defined:
                self._defined.add(source)
                self.file.define_name(source, "=" + in_file(meaning))
        found = (value for row in self.calculation.value_of(name) for value in row)
        shown = [f"{v:.15g}" if isinstance(v, float) else v for v in found]
        return "=" + source, [v if isinstance(v, str) else None for v in shown]

    def _series(self, sheet: Sheet, chart: Chart, series: Series) -> dict[str, Any]:
        categories, labels = self._source(sheet, chart.categories)
        values, numbers = self._source(sheet, series.values, chart.kind == "line")
        if chart.omits_empty:
            # XlsxWriter would save a blank as 0.
            numbers = [number or None for number in numbers]
        found = {"name": series.label, "categories": categories, "values": values}
        saved = {"categories_data": labels, "values_data": numbers}
        if series.label.startswith("="):
            saved["name_data"] = self._source(sheet, series.label[1:])[1]
        return found | saved | _look(chart.kind, series.colour)

    def _has_figure(self, series: Series) -> bool:
        rows = self.calculation.value_of(series.values)
        return any(isinstance(value, float) for row in rows for value in row)

    def insert(self, page: Any, sheet: Sheet, chart: Chart) -> None:
        if chart.omits_empty:
            chart = chart._replace(series=tuple(filter(self._has_figure, chart.series)))
        if not chart.series:
            return
        axis = {"name_font": self._font, "num_font": self._font, "line": {"color": "#BFBFBF"}}
        drawn = self.file.add_chart(_TYPES.get(chart.kind, {"type": chart.kind}))
        for series in chart.series:
            drawn.add_series(self._series(sheet, chart, series))
        across = {"name": chart.axes[0], "label_position": "low"}
        drawn.set_x_axis(axis | across | {"text_axis": chart.kind != "scatter"})
        digits = styles.properties(chart.style, self.book.decimals)["num_format"]
        up = {"name": chart.axes[1], "num_format": digits, "major_gridlines": _GRIDLINES}
        drawn.set_y_axis(axis | up | {"label_position": "low"})
        heading = {"size": 11 if self.book.small_print else 13, "color": styles.NAVY}
        drawn.set_title({"name": chart.title, "name_font": heading})
        unseen = [k for k, series in enumerate(chart.series) if not series.colour]
        legend = {"position": "right", "font": self._font, "delete_series": unseen}
        drawn.set_legend(legend if chart.legend else {"none": True})
        drawn.set_chartarea({"border": {"color": "#D9D9D9"}})
        drawn.set_size({"width": chart.pixels[0], "height": chart.pixels[1]})
        page.insert_chart(chart.at, drawn, {"description": chart.title, "object_position": 2})
