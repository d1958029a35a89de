"""Making a figure's labels fit, by measuring them: their lengths depend on the study."""

import textwrap
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

_ROUNDS = 6  # each change moves the panels, which can call for another
_GAP = 3  # points between neighbours in a line
_OVERHANG = 8  # points by which an upright label may be longer than its axis
_SMALLEST = 6  # points; journals take no less
_GROWTH = 1.12


def fit_labels(figure: Figure) -> None:
    """Lay the figure out, then wrap long titles and part crowded ticks until nothing is left to do."""
    engine = figure.get_layout_engine()
    assert engine
    for text in figure.texts:
        _wrap(text, (figure.bbox.height if text.get_rotation() else figure.bbox.width) - 4 * _gap(figure))
    for _ in range(_ROUNDS):
        engine.execute(figure)
        axes = [ax for ax in figure.axes if ax.axison and ax.name != "polar"]
        changed = [_fit_titles(ax, axes) | _part_ticks(ax.xaxis) | _part_ticks(ax.yaxis) for ax in axes]
        # A row's name cannot be left out, so the figure grows instead.
        if grows := any(_named(ax.yaxis) and _crowded(ax.yaxis) for ax in axes):
            figure.set_figheight(_GROWTH * figure.get_figheight())
        if not (grows or any(changed)):
            return
    engine.execute(figure)


def _gap(figure: Figure) -> float:
    return _GAP * figure.dpi / 72


def _fit_titles(ax: Axes, every: list[Axes]) -> bool:
    """A title may run up to the next panel, and the label under a panel halfway to it."""
    figure, box = ax.get_figure(root=True), ax.bbox
    assert figure
    row = [
        other.bbox for other in every if other is not ax and other.bbox.y0 < box.y1 and box.y0 < other.bbox.y1
    ]
    before = min([box.x0, *((box.x0 - other.x1) / 2 for other in row if other.x1 <= box.x0)])
    after = min(((other.x0 - box.x1) for other in row if other.x0 >= box.x1), default=np.inf)
    edge, gap = figure.bbox.width - box.x1, _gap(figure)
    titles = [own for own in ax.get_children() if isinstance(own, Text) and own not in ax.texts]
    changed = [_wrap(title, box.width + min(after, edge) - gap) for title in titles]
    changed.append(_wrap(ax.xaxis.label, box.width + 2 * min(before, after / 2, edge) - gap))
    changed.append(_wrap(ax.yaxis.label, box.height + _OVERHANG * figure.dpi / 72))
    return any(changed)


def _wrap(text: Text, room: float) -> bool:
    """Onto more lines; and smaller, if one word is still too long. Says whether it was changed."""

    def too_long() -> bool:
        box = text.get_window_extent()
        return bool((box.height if text.get_rotation() else box.width) > room)

    words, size = text.get_text(), float(text.get_fontsize())
    if not words or not too_long():
        return False
    for letters in range(max(map(len, words.splitlines())) - 1, 0, -1):
        text.set_text(textwrap.fill(words, letters, break_long_words=False, break_on_hyphens=False))
        if not too_long():
            return True
    while too_long() and float(text.get_fontsize()) > _SMALLEST:
        text.set_fontsize(max(_SMALLEST, float(text.get_fontsize()) - 0.5))
    return (words, size) != (text.get_text(), text.get_fontsize())


def _drawn(axis: Axis) -> dict[float, Text]:
    """The labels of the ticks that are in view, by their place."""
    low, high = sorted(axis.get_view_interval())
    slack = 1e-9 * (high - low)
    ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
    return {place: text for place, text in ticks if low - slack <= place <= high + slack and text.get_text()}


def _crowded(axis: Axis, step: int = 1) -> bool:
    """Whether labels would touch, with one in each `step` of them kept."""
    texts = [text for text in _drawn(axis).values() if not text.get_rotation()][::step]
    boxes, figure = [text.get_window_extent() for text in texts], axis.get_figure(root=True)
    assert figure
    if axis is axis.axes.xaxis:
        boxes = [box.padded(_gap(figure) / 2) for box in boxes]
    return any(first.fully_overlaps(second) for first, second in pairwise(boxes))


def _named(axis: Axis) -> bool:
    """Whether its ticks are names, and not a scale on which some can be left out."""
    if axis is axis.axes.yaxis:
        return bool(axis.get_inverted())  # rows are listed from the top
    return all(text.get_text()[0].isalpha() for text in _drawn(axis).values())


def _part_ticks(axis: Axis) -> bool:
    if not _crowded(axis):
        return False
    if not _named(axis):
        step = next(step for step in range(2, len(_drawn(axis)) + 1) if not _crowded(axis, step))
        axis.set_major_locator(FixedLocator(list(_drawn(axis))[::step]))
    elif axis is axis.axes.xaxis:
        axis.set_tick_params(labelrotation=90)
    return True
