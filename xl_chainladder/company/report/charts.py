"""The report's charts, as SVG. None has any of a user's text."""

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from xl_chainladder.template.styles import BLUE, NAVY, ORANGE

Format = Callable[[float], str]
_WIDTH, _PALE, _INK = 7.0, "#B9C4D4", "#333333"
_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "report",
    "font.size": 8.5,
    "text.color": _INK,
    "axes.edgecolor": _PALE,
    "axes.axisbelow": True,
    "grid.color": "#E8EBF0",
    "legend.frameon": False,
    **{f"axes.spines.{side}": False for side in ("top", "right", "left")},
    **{f"{axis}tick.major.size": 0 for axis in "xy"},
    **{f"{axis}tick.labelcolor": _INK for axis in "xy"},
}


@contextmanager
def styled() -> Iterator[None]:
    """Whatever the user's own settings for matplotlib are."""
    with style.context(["default", _STYLE]):
        yield


def _axes(height: float, left: float) -> Axes:
    """In inches."""
    margins = left / _WIDTH, 0.3 / height, 1 - left / _WIDTH, 1 - 0.55 / height
    return Figure((_WIDTH, height)).add_axes(margins)


def _svg(axes: Axes) -> Markup:
    text, blank = io.StringIO(), dict.fromkeys(("Creator", "Date", "Format", "Type"))
    assert isinstance(axes.figure, Figure)
    axes.figure.savefig(text, format="svg", metadata=blank, transparent=True)
    return Markup("<svg" + text.getvalue().partition("<svg")[2])


def bridge(steps: Mapping[str, float], amount: Format, change: Format) -> tuple[Markup, bool]:
    """From the first figure to the last. Also whether its scale is cut, to show the steps."""
    values, axes = np.array(list(steps.values())), _axes(1.75, 0.0)
    levels = np.append(values[:-1].cumsum(), values[-1])
    low, high = levels.min(), levels.max()
    # A step that is slight must not be blown up to fill the chart.
    floor = max(low - max(0.6 * (high - low), 0.05 * low), 0) if low > 0 else 0
    starts = np.array([floor, *levels[:-2], floor])
    colours = [NAVY, *(ORANGE if own > 0 else BLUE for own in values[1:-1]), NAVY]
    places = np.arange(len(values))
    axes.bar(places, levels - starts, 0.62, starts, color=colours)
    axes.hlines(levels[:-1], places[:-1] - 0.31, places[1:] + 0.31, _PALE, linewidth=0.8, zorder=0)
    for k, value in enumerate(values):
        is_end = k in (0, len(values) - 1)
        axes.annotate(
            (amount if is_end else change)(value),
            (k, max(levels[k], starts[k])),
            (0, 3),
            textcoords="offset points",
            ha="center",
            weight="bold" if is_end else "normal",
        )
    axes.set_xticks(places, list(steps))
    axes.set_yticks([])
    bottom = min(floor, low)
    axes.set_ylim(bottom, max(high, 0) if max(high, 0) > bottom else bottom + 1)
    return _svg(axes), floor > 0


def pairs(labels: Sequence[Any], series: Mapping[str, Sequence[float]], tick: Format) -> Markup:
    """One or two columns for each label. The last series is the one to be looked at."""
    axes, places = _axes(1.9, 0.8), np.arange(len(labels))
    for k, (name, values) in enumerate(series.items()):
        offset = 0.38 * (k - (len(series) - 1) / 2)
        colour = NAVY if k == len(series) - 1 else _PALE
        axes.bar(places + offset, values, 0.36, color=colour, label=name)
    axes.set_xticks(places, list(map(str, labels)))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(lambda value, _: tick(value))
    axes.grid(axis="y")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2, borderpad=0)
    return _svg(axes)
