"""The look that the report's figures share, and their files."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, NullLocator

from stopgo.cleaning.account import printable
from stopgo.paper.part import BLUE, RED, STYLE
from stopgo.report.figures.labels import fit_labels
from stopgo.report.sheep import LABEL
from stopgo.words import not_field_data, number

# Okabe and Ito's colours. Grey dashes are kept for the paper's sheep.
STOPPED, WALKING, GREEN, INK, SHEEP_GREY = BLUE, RED, "#009E73", "#222222", "#858585"
PALE = "#c9e0ee"
COLOURS = (BLUE, RED, GREEN, "#CC79A7", "#E69F00", "#56B4E9", INK, "#882255")
MARKERS = "os^DvP<>"
SHEEP_LINE: dict[str, Any] = {"color": SHEEP_GREY, "linestyle": (0, (4, 2)), "linewidth": 1}
PARTLY_MODELLED = "Includes simulations of the model."
MODELLED = "Computed from the model: no observed data."
_WIDTH = 6.7  # inches: the 170 mm of a journal's page, so that a panel fills one column
_INCH = 25.4
_NARROW = 130  # mm, under which panels go one above the other, in smaller type
TALLEST = 8.8  # inches: a journal's page, less a caption
_STACKED = 0.8  # a stacked panel's height, over that which it has beside others
_RASTER = 300  # dots to the inch, for the parts of a figure that are pictures
_ASKED: ContextVar[float | None] = ContextVar("width", default=None)
# Matplotlib reads these as it saves, and not as it draws. Hinting would change the lengths of labels.
_SAVING: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.fonttype": "none", "text.hinting": "no_hinting"}
_SMALL = dict.fromkeys(
    ("font.size", "axes.titlesize", "legend.fontsize", "xtick.labelsize", "ytick.labelsize"), 7
)


@dataclass(frozen=True)
class Drawing:
    """A figure with its words. The `stamp` says if it shows the model's own output."""

    title: str
    caption: str
    figure: Figure
    stamp: str = ""


@contextmanager
def styled(width: float | None = None) -> Iterator[None]:
    """The report's style, whatever the user's matplotlibrc says; or that for a journal's `width` in mm."""
    own = {
        "text.parse_math": False,  # a name may hold dollar signs
        "xtick.labelsize": 8,
        "ytick.labelsize": 8,
        "axes.formatter.useoffset": False,
        "legend.handlelength": 1.6,
        "legend.columnspacing": 1.3,
    }
    before = _ASKED.set(width)
    try:
        with matplotlib.rc_context(), warnings.catch_warnings():
            matplotlib.rcdefaults()
            matplotlib.rcParams.update(STYLE | _SAVING | own | (_SMALL if narrow() else {}))
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            yield
    finally:
        _ASKED.reset(before)


def narrow() -> bool:
    """Whether the figure in hand is for one column of a journal."""
    return (_ASKED.get() or np.inf) < _NARROW


def rows_on_a_page(each: float, most: int) -> int:
    """How many rows, `each` so many inches high, a journal's page holds; in the report, the `most`."""
    return min(most, int((TALLEST - 1) / each)) if _ASKED.get() else most


def small() -> float:
    """The size of type for a note within a figure."""
    return 7 if narrow() else 8


class _Shown(Figure):
    """A figure that a notebook shows, whether or not pyplot is in use, and that saves editable text."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        if matplotlib.rcParams["savefig.dpi"] == "figure":
            options.setdefault("dpi", _RASTER)
        with matplotlib.rc_context(_SAVING):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        with styled():
            self.savefig(stream, format="png", dpi=120)
        return stream.getvalue()


def blank(height: float) -> Figure:
    """A figure of the report's width, or of that asked for, `height` inches high."""
    width = _ASKED.get()
    figure = _Shown(figsize=(width / _INCH if width else _WIDTH, height), layout="constrained")
    FigureCanvasAgg(figure)  # to measure labels on
    return figure


def panels(rows: int, columns: int, height: float, **options: Any) -> tuple[Figure, Any]:
    """A figure with a flat array of axes. In a narrow one they are stacked, unless they share their rows."""
    stacked = 2 if columns % 2 == 0 and (rows * columns > 4 or columns == 4) else 1
    if narrow() and stacked < columns and not options.get("sharey"):
        options.pop("width_ratios", None)
        height = min(TALLEST, _STACKED * height * columns / stacked)
        rows, columns = rows * columns // stacked, stacked
    figure = blank(height)
    return figure, figure.subplots(rows, columns, squeeze=False, **options).ravel()


def label(name: str, most: int = 24) -> str:
    """A user's name, short enough for a figure. Both ends are kept: names often differ only at one."""
    return printable(name if len(name) <= most else f"{name[: most // 2]}…{name[-((most - 1) // 2) :]}")


def legend(figure: Figure, axes: Sequence[Axes], columns: int = 4) -> None:
    """One legend above the panels, naming each thing once."""
    found = {text: mark for ax in axes for mark, text in zip(*ax.get_legend_handles_labels(), strict=True)}
    if found:
        texts = sorted(found, key=lambda text: text == LABEL)  # the paper's sheep come last
        key(figure, [found[text] for text in texts], texts, columns)


def key(figure: Figure, marks: Sequence[Any], texts: Sequence[str], columns: int) -> None:
    """A legend above the panels, in as many of these `columns` as fit. The figure grows by what that adds."""
    heights = []
    for fewer in range(min(columns, len(texts)), 0, -1):
        made = figure.legend(marks, texts, loc="outside upper center", ncols=fewer)
        for text in made.get_texts():
            text.set_parse_math(False)  # it is measured here, whatever style is in force
        box = made.get_window_extent()
        heights.append(box.height / figure.dpi)
        if box.width <= figure.bbox.width or fewer == 1:
            break
        made.remove()
    figure.set_figheight(figure.get_figheight() + heights[-1] - heights[0])


def whiskers(ax: Axes, x: Any, y: Any, low: Any, high: Any, **style: Any) -> None:
    """Points, and upright intervals where they have them."""
    ax.vlines(x, np.array(low, float), np.array(high, float), color=style["color"], linewidth=0.9)
    style.setdefault("marker", "o")
    ax.plot(x, np.array(y, float), linestyle="none", **style)


class _RoundLogs(Locator):
    """A few round values on a log axis, however wide or narrow it is."""

    def __init__(self, most: int) -> None:
        self.most = most

    def __call__(self) -> Any:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        if high < 5 * low:
            ticks = np.asarray(MaxNLocator(self.most, steps=[1, 2, 5, 10]).tick_values(low, high))
            return ticks[(low <= ticks) & (ticks <= high)]
        decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
        for steps in ((1, 2, 5), (1, 3), (1,)):
            ticks = np.outer(decades, steps).ravel()
            ticks = ticks[(low <= ticks) & (ticks <= high)]
            if len(ticks) <= max(3, self.most):
                break
        return ticks[:: 1 if len(steps) > 1 else max(1, -(-len(ticks) // self.most))]


def logarithmic(axis: Axis, most: int = 5, ticks: Sequence[float] = ()) -> None:
    """A log axis with plain numbers on it."""
    axis.axes.set(**{"xscale" if axis is axis.axes.xaxis else "yscale": "log"})
    axis.set_major_locator(_RoundLogs(most))
    if len(ticks):
        axis.set_ticks(ticks)
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))


def stamped(drawing: Drawing, simulated: bool, logged: bool = False) -> Figure:
    """The figure, marked so that its origin travels with it, and laid out."""
    if stamp := (f"{not_field_data(logged)}. " * simulated + drawing.stamp).strip():
        drawing.figure.supxlabel(
            stamp, x=0.995, ha="right", size=small() - 0.5, color="#8a3b00" if simulated else "0.35"
        )
    fit_labels(drawing.figure)
    return drawing.figure


def export(drawing: Drawing, simulated: bool, logged: bool = False) -> dict[str, bytes]:
    """The stamped figure as `svg` and `pdf`, with no date."""
    figure, files = stamped(drawing, simulated, logged), {}
    figure.set_layout_engine(None)  # once is enough, and it is most of the cost
    for kind, undated in (("svg", "Date"), ("pdf", "CreationDate")):
        stream = io.BytesIO()
        figure.savefig(stream, format=kind, metadata={undated: None, "Title": drawing.title})
        files[kind] = stream.getvalue()
    return files
