"""What the figures show: the data with as few assumptions as may be, beside what the fit makes of them."""

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from stopgo.estimate import Z_95
from stopgo.influence.fit import Fit
from stopgo.influence.results import Pictures
from stopgo.influence.terms.memory import knot_position

# These shape the figures, and no estimate. Bins are finest where most of the time at risk lies.
_SHARE_EDGES = (0.02, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95)
_RING_QUANTILES = (0, 0.04, 0.1, 0.2, 0.35, 0.55, 0.75, 1)
_MAP_QUANTILES, _SECTORS = (0, 0.15, 0.45, 1), 6
_MEMORY_POINTS = 30  # several between two knots, where the band narrows
_MOST_EDGES = 400  # more could not be told apart in a figure; the table of pairs has all
_FEWEST_EXPECTED = 5  # switches with a neighbour in a cell, for the cell to be shown
_BAND = ["observed", "low", "high", "fitted"]


def draw_up(fit: Fit, pairs: pd.DataFrame) -> Pictures:
    """The tables of one kind of switch."""
    network = pairs.nlargest(_MOST_EDGES, "weight").reset_index(drop=True)
    return Pictures(_response(fit), _distance(fit), _around(fit), _memory(fit), network)


def _response(fit: Fit) -> pd.DataFrame:
    """With no rule, against the plain share of the others."""
    risk = fit.risk
    share = fit.share if fit.rule else risk.view.other.sum(axis=1) / np.maximum(risk.view.others, 1)
    sums = {
        "share": share * risk.seconds,
        "switches": risk.switched.astype(int),
        "seconds": risk.seconds,
        "unprompted": fit.unprompted * risk.seconds,
        "fitted": fit.expected,
    }
    bins = pd.DataFrame(sums).groupby(np.digitize(share + 1e-6, _SHARE_EDGES)).sum()
    bins = bins[bins["seconds"] > 0].reset_index(drop=True)
    count, unprompted = bins["switches"], bins.pop("unprompted")
    return bins.assign(
        share=bins["share"] / bins["seconds"],
        observed=count / unprompted,
        low=np.nan_to_num(gammaincinv(count, 0.025)) / unprompted,
        high=gammaincinv(count + 1, 0.975) / unprompted,
        fitted=bins["fitted"] / unprompted,
    )[["share", "switches", "seconds", *_BAND]]


def _rings(fit: Fit, quantiles: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Edges that hold set shares of the neighbours in the other state, and the ring of each of those."""
    view = fit.risk.view
    distance = view.distance[view.other]
    edges = np.unique(np.quantile(distance, quantiles)).astype(float) if len(distance) else np.zeros(1)
    return edges, np.digitize(distance, edges[1:-1])


def _distance(fit: Fit) -> pd.DataFrame:
    view = fit.risk.view
    edges, ring = _rings(fit, _RING_QUANTILES)
    middle = pd.Series(view.distance[view.other], dtype=float).groupby(ring).median()
    cells = pd.DataFrame({"inner": edges[:-1], "outer": edges[1:]}).assign(distance=middle)
    return _added(fit, cells, ring)


def _around(fit: Fit) -> pd.DataFrame:
    view, width = fit.risk.view, 360 / _SECTORS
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
        return cells.reindex(columns=[*cells, *_BAND])
    risk = fit.risk
    rows, width = len(risk.at), len(cells)
    place = np.nonzero(risk.view.other)[0] * width + cell
    counts = np.bincount(place[cell >= 0], minlength=rows * width).reshape(rows, width)
    shown = fit.expected @ (counts > 0) >= _FEWEST_EXPECTED
    # A neighbour counts for less in a larger group; the figures are for one of the average size.
    others = np.maximum(risk.view.others, 1)
    x = np.column_stack(
        [np.ones(rows), counts * (np.average(others, weights=risk.seconds) / others)[:, None]]
    )
    unprompted = fit.unprompted * risk.seconds
    weighted = x / fit.factor[:, None]
    inverse = np.linalg.pinv(weighted.T @ (x * unprompted[:, None]), hermitian=True)
    observed, fitted = inverse @ (risk.switched @ weighted), inverse @ (fit.expected @ weighted)
    residual = risk.switched - unprompted * (x @ observed)
    by_span = np.column_stack([np.bincount(risk.span, residual * column) for column in weighted.T]) @ inverse
    margin = Z_95 * np.sqrt(np.maximum((by_span**2).sum(axis=0), inverse.diagonal()))
    band = zip(_BAND, (observed, observed - margin, observed + margin, fitted), strict=True)
    return cells.assign(**{name: values[1:] for name, values in band})[shown].reset_index(drop=True)


def _memory(fit: Fit) -> pd.DataFrame:
    unknowns, rows = fit.model.unknowns, []
    for age in np.geomspace(unknowns.memory.ages[0], unknowns.memory.ages[-1], _MEMORY_POINTS):
        weights = np.maximum(
            0, 1 - np.abs(np.arange(len(unknowns.memory.ages) + 1) - knot_position(unknowns.memory.ages, age))
        )
        rate = fit.ratio({"memory": weights}, unit=unknowns.mean_rate)
        rows.append((age, rate.median, rate.low, rate.high))
    return pd.DataFrame(rows, columns=["age", "rate", "low", "high"])
