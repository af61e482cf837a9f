"""Native Excel charts in one quiet style."""

import math
from collections.abc import Sequence
from typing import Any

from openpyxl.chart import BarChart, Reference, ScatterChart, Series
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.marker import DataPoint
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RegularTextRun

from engine.reporting.workbook import ACCENT, Block, legal
from engine.views import palette

Size = tuple[float, float]
"""Width and height, in centimetres."""


def column_chart(block: Block, header: str, title: str, size: Size) -> BarChart:
    """A column of amounts against a table's first column, on an axis from 0."""
    chart = BarChart(gapWidth=50)
    chart.add_data(block.reference(header, with_header=True), titles_from_data=True)
    chart.set_categories(block.reference(block.headers[0]))
    chart.series[0].graphicalProperties = _solid(palette.ACCENT)
    chart.y_axis.scaling.min = 0
    return _dress(chart, title, size)


def bar_chart(block: Block, header: str, title: str, largest: float, colours: Sequence[str] = ()) -> BarChart:
    """The same lying flat, to be read from the top down, with each value at the end of its bar."""
    chart = column_chart(block, header, title, (16, 2.5 + 0.6 * block.rows))
    chart.barDir, chart.x_axis.scaling.orientation = "bar", "maxMin"
    chart.y_axis.delete, chart.y_axis.majorGridlines, chart.y_axis.scaling.max = True, None, 1.3 * largest or 1
    hidden: dict[str, Any] = dict.fromkeys(("showCatName", "showSerName", "showLegendKey", "showPercent"), False)
    chart.dataLabels = DataLabelList(showVal=True, dLblPos="outEnd", **hidden)
    chart.series[0].dPt = [DataPoint(at, spPr=_solid(colour)) for at, colour in enumerate(colours[: block.rows])]
    return chart


def curve_chart(
    curve: tuple[Reference, Reference],
    point: tuple[Reference, Reference] | None,
    names: tuple[str, str],
    title: str,
    size: Size,
) -> ScatterChart:
    """A line with markers, and one point that stands out. Each is given as its x and y cells."""
    chart = ScatterChart(scatterStyle="lineMarker")
    looks = (palette.ACCENT, ("circle", 6)), (palette.HIGHLIGHT, ("diamond", 12))
    for cells, name, (colour, marker) in zip((curve, point), names, looks, strict=True):
        if cells:
            series: Any = Series(cells[1], cells[0], title=name)
            series.smooth, (series.marker.symbol, series.marker.size) = False, marker
            series.marker.graphicalProperties = _solid(colour)
            series.graphicalProperties = GraphicalProperties(ln=_line(colour, 1.5))
            chart.series.append(series)
    chart.x_axis.majorGridlines = None
    return _dress(chart, title, size)


def label_axis(axis: Any, title: str, format: str) -> None:
    axis.title = _title(title, 1000, bold=False) if title else None
    axis.number_format = format
    axis.numFmt.sourceLinked = False


def fit_axis(axis: Any, values: Sequence[float]) -> None:
    """Fit an axis to round numbers about these values. Excel may start it at 0, which flattens a curve."""
    low, high = min(values), max(values)
    if high > low:
        power = 10.0 ** math.floor(math.log10(high - low))
        step = next(size * power for size in (0.2, 0.5, 1, 2.5) if high - low <= 4 * size * power)
        axis.scaling.min, axis.scaling.max = math.floor(low / step) * step, math.ceil(high / step) * step
        axis.majorUnit = step


def _dress(chart: Any, title: str, size: Size) -> Any:
    chart.title = _title(title, 1200, bold=True) if title else None
    chart.width, chart.height = size
    chart.roundedCorners, chart.varyColors = False, False
    chart.graphical_properties = GraphicalProperties(solidFill="FFFFFF", ln=_line("D9D9D9"))
    chart.y_axis.majorGridlines.spPr = GraphicalProperties(ln=_line("E6E6E6"))
    for axis in chart.x_axis, chart.y_axis:
        axis.delete, axis.spPr = False, GraphicalProperties(ln=_line("BFBFBF"))
    if len(chart.series) > 1:
        chart.legend.position, chart.legend.overlay = "b", False
    else:
        chart.legend = None
    return chart


def _solid(colour: str) -> GraphicalProperties:
    return GraphicalProperties(solidFill=colour.lstrip("#"), ln=_line(colour))


def _line(colour: str, points: float = 0.75) -> LineProperties:
    return LineProperties(solidFill=colour.lstrip("#"), w=round(12_700 * points))


def _title(text: str, size: int, bold: bool) -> Title:
    font = CharacterProperties(sz=size, b=bold, solidFill=ACCENT if bold else "595959")
    paragraph = Paragraph(ParagraphProperties(defRPr=font), r=[RegularTextRun(font, legal(text))])
    return Title(Text(rich=RichText(p=[paragraph])), overlay=False)
