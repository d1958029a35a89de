"""What the figures show: the data with as few assumptions as may be, beside what the fit makes of them."""

import numpy as np
import pandas as pd

from stopgo.influence.bands import BAND, FEWEST_EXPECTED, added_by, over_expected
from stopgo.influence.fit import Fit
from stopgo.influence.results import Pictures
from stopgo.influence.terms.memory import knot_position

# These shape the figures, and no estimate. Bins are finest where most of the time at risk lies.
_SHARE_EDGES = (0.02, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95)
_RING_QUANTILES = (0, 0.04, 0.1, 0.2, 0.35, 0.55, 0.75, 1)
_MAP_QUANTILES, _SECTORS = (0, 0.15, 0.45, 1), 6
_MEMORY_POINTS = 30  # several between two knots, where the band narrows
_MOST_EDGES = 400  # more could not be told apart in a figure; the table of pairs has all


def draw_up(fit: Fit, pairs: pd.DataFrame) -> Pictures:
    """The tables of one kind of switch."""
    network = pairs.nlargest(_MOST_EDGES, "weight").reset_index(drop=True)
    return Pictures(_response(fit), _distance(fit), _around(fit), _memory(fit), network)


def _response(fit: Fit) -> pd.DataFrame:
    """With no rule, against the plain share of the others."""
    risk = fit.risk
    share = fit.share if fit.rule else risk.view.unlike / np.maximum(risk.view.others, 1)
    cell = np.digitize(share + 1e-6, _SHARE_EDGES)
    return over_expected(risk, "share", share, cell, fit.unprompted * risk.seconds, fit.expected)


def _rings(fit: Fit, quantiles: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Edges that hold set shares of the neighbours in the other state, and the ring of each of those."""
    view = fit.risk.view
    distance = view.distance[view.other] if fit.risk.scene.placed else np.empty(0)
    edges = np.unique(np.quantile(distance, quantiles)).astype(float) if len(distance) else np.zeros(1)
    return edges, np.digitize(distance, edges[1:-1])


def _distance(fit: Fit) -> pd.DataFrame:
    view = fit.risk.view
    edges, ring = _rings(fit, _RING_QUANTILES)
    middle = pd.Series(view.distance[view.other] if len(ring) else [], dtype=float).groupby(ring).median()
    cells = pd.DataFrame({"inner": edges[:-1], "outer": edges[1:]}).assign(distance=middle)
    return _added(fit, cells, ring)


def _around(fit: Fit) -> pd.DataFrame:
    view, width = fit.risk.view, 360 / _SECTORS
    if not fit.risk.scene.tracked:
        return pd.DataFrame(columns=["inner", "outer", "bearing", "width", *BAND], dtype=float)
    edges, ring = _rings(fit, _MAP_QUANTILES)
    around = view.around(any("ahead_of_own" in term.measures for term in fit.terms))[view.other]
    sector = np.rint(np.angle(around, deg=True) / width).astype(int) % _SECTORS
    cells = pd.DataFrame(
        {
            "inner": np.repeat(edges[:-1], _SECTORS),
            "outer": np.repeat(edges[1:], _SECTORS),
            "bearing": np.tile(np.arange(_SECTORS) * width, len(edges) - 1),
            "width": width,
        }
    )
    return _added(fit, cells, np.where(around == 0, -1, ring * _SECTORS + sector))


def _added(fit: Fit, cells: pd.DataFrame, cell: np.ndarray) -> pd.DataFrame:
    """Regress the rate on how many in each cell are in the other state. `cell` is -1 for none."""
    if cells.empty:
        return cells.reindex(columns=[*cells, *BAND])
    risk = fit.risk
    rows, width = len(risk.at), len(cells)
    place = np.nonzero(risk.view.other)[0] * width + cell
    counts = np.bincount(place[cell >= 0], minlength=rows * width).reshape(rows, width)
    shown = fit.expected @ (counts > 0) >= FEWEST_EXPECTED
    # A neighbour counts for less in a larger group; the figures are for one of the average size.
    others = np.maximum(risk.view.others, 1)
    counts = counts * (np.average(others, weights=risk.seconds) / others)[:, None]
    return cells.join(added_by(risk, counts, fit.unprompted, fit.factor))[shown].reset_index(drop=True)


def _memory(fit: Fit) -> pd.DataFrame:
    unknowns, rows = fit.model.unknowns, []
    for age in np.geomspace(unknowns.memory.ages[0], unknowns.memory.ages[-1], _MEMORY_POINTS):
        weights = np.maximum(
            0, 1 - np.abs(np.arange(len(unknowns.memory.ages) + 1) - knot_position(unknowns.memory.ages, age))
        )
        rate = fit.ratio({"memory": weights}, unit=unknowns.mean_rate)
        rows.append((age, rate.median, rate.low, rate.high))
    return pd.DataFrame(rows, columns=["age", "rate", "low", "high"])
