"""Whether an observed statistic lies where those of simulated studies do."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

# Twelve checks are made at once, so only a miss this many standard deviations wide counts against the model.
_FAR = 3.5


def verdicts(
    labels: Mapping[str, tuple[str, str]], observed: np.ndarray, simulated: np.ndarray
) -> pd.DataFrame:
    """`Checks.statistics`, for the first columns: one for each name, label and unit."""
    rows = []
    for k, (name, (label, unit)) in enumerate(labels.items()):
        values = simulated[np.isfinite(simulated[:, k]), k]
        row = {"name": name, "label": label, "unit": unit, "observed": observed[k], "verdict": "unknown"}
        if len(values) >= 15 and np.isfinite(observed[k]):
            low, lower, median, upper, high = np.quantile(
                values, [0.025, 0.1, 0.5, 0.9, 0.975], method="weibull"
            )
            tails = (np.sum(values <= observed[k]) + 1, np.sum(values >= observed[k]) + 1)
            # Each side has its own width, since these distributions are skewed.
            sd = max((upper - median if observed[k] > median else median - lower) / 1.28, values.std() / 2)
            far = min(tails) == 1 and abs(observed[k] - median) > _FAR * sd
            verdict = "fails" if far else "ok" if low <= observed[k] <= high else "doubtful"
            p_value = min(1.0, 2 * min(tails) / (len(values) + 1))
            row |= {"median": median, "low": low, "high": high, "p_value": p_value, "verdict": verdict}
        rows.append(row)
    columns = ["name", "label", "unit", "observed", "median", "low", "high", "p_value", "verdict"]
    return pd.DataFrame(rows, columns=columns)
