"""The data in bins, with as few assumptions as may be, beside what a fit makes of them."""

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from stopgo.estimate import Z_95
from stopgo.influence.risk import AtRisk

BAND = ["observed", "low", "high", "fitted"]
FEWEST_EXPECTED = 5  # switches in a bin, for it to be shown


def over_expected(
    risk: AtRisk, name: str, measure: np.ndarray, cell: np.ndarray, without: np.ndarray, fitted: np.ndarray
) -> pd.DataFrame:
    """The switches in each `cell` (-1 for none), over those expected `without` what the measure does."""
    sums = {
        name: measure * risk.seconds,
        "switches": risk.switched.astype(int),
        "seconds": risk.seconds,
        "without": without,
        "fitted": fitted,
    }
    bins = pd.DataFrame(sums)[cell >= 0].groupby(cell[cell >= 0]).sum()
    bins = bins[bins["seconds"] > 0]
    return with_band(bins.assign(**{name: bins[name] / bins["seconds"]}), name)


def with_band(bins: pd.DataFrame, name: str) -> pd.DataFrame:
    """From each bin's `switches` and `seconds`, and those expected `without` a term and as `fitted`."""
    bins = bins.reset_index(drop=True)
    count, expected = bins["switches"], bins.pop("without")
    return bins.assign(
        observed=count / expected,
        low=np.nan_to_num(gammaincinv(count, 0.025)) / expected,
        high=gammaincinv(count + 1, 0.975) / expected,
        fitted=bins["fitted"] / expected,
    )[[name, "switches", "seconds", *BAND]]


def added_by(risk: AtRisk, columns: np.ndarray, unprompted: np.ndarray, factor: np.ndarray) -> pd.DataFrame:
    """What a unit of each of the `columns` adds to the rate, in multiples of the `unprompted` rate."""
    x, unprompted = np.column_stack([np.ones(len(columns)), columns]), unprompted * risk.seconds
    weighted = x / factor[:, None]
    inverse = np.linalg.pinv(weighted.T @ (x * unprompted[:, None]), hermitian=True)
    observed, fitted = inverse @ (risk.switched @ weighted), inverse @ (unprompted @ x)
    residual = risk.switched - unprompted * (x @ observed)
    by_span = np.column_stack([np.bincount(risk.span, residual * column) for column in weighted.T]) @ inverse
    margin = Z_95 * np.sqrt(np.maximum((by_span**2).sum(axis=0), inverse.diagonal()))
    band = observed, observed - margin, observed + margin, fitted
    return pd.DataFrame({name: values[1:] for name, values in zip(BAND, band, strict=True)})
