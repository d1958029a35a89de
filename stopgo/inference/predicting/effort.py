"""What to simulate to match a study, and how many times, so that the work stays bounded."""

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.model import Parameters
from stopgo.model.rates import start_rate, stop_rate

_LONGEST = 4 * 3600.0  # s; a longer record is matched by its mean speed
_MOST_SIZES = 8
_MOST_WORK = 50_000  # switches of one animal in one record


def travel_by_size(travel: pd.DataFrame) -> pd.DataFrame:
    """For the best recorded sizes: total `time`, a typical `duration` (s), and the mean distance in it.

    `observed_se` comes from the scatter between records, and is NaN with fewer than three.
    """
    rows = []
    for size, records in travel[travel["size"] > 1].groupby("size"):
        time, share = records["duration"].sum(), records["duration"] / records["duration"].sum()
        duration, speed = min(share @ records["duration"], _LONGEST), records["distance"].sum() / time
        squares = ((records["distance"] - speed * records["duration"]) ** 2).sum()
        error = np.sqrt(squares * len(records) / (len(records) - 1)) / time if len(records) > 2 else np.nan
        spread = np.sqrt(share @ records["spread"] ** 2)
        rows.append(
            (size, records["group"].nunique(), time, duration, speed * duration, error * duration, spread)
        )
    if not rows:
        raise NotEstimable(
            "No group of two or more was recorded continuously, so there is no distance to match."
        )
    sizes = pd.DataFrame(
        rows, columns=["size", "groups", "time", "duration", "observed", "observed_se", "spread"]
    )
    return sizes.nlargest(_MOST_SIZES, "time").sort_values("size", ignore_index=True)


def replicates_for(parameters: Parameters, size: int, duration: float, switches: float, least: int) -> int:
    """Roughly how many simulated groups make `switches` switches: a spontaneous start brings about four.

    Raises NotEstimable for the absurd rates that the far tail of a loose posterior can have.
    """
    stimuli = np.arange(size)
    starts, stops = (
        np.maximum.accumulate(rate(parameters.replace(mu_A=0), stimuli, size))
        for rate in (start_rate, stop_rate)
    )
    # The simulator's work if the group stayed as split, and as prompted, as it can be.
    worst = duration * ((size - stimuli[1:]) * starts[1:] + stimuli[1:] * stops[:0:-1]).max()
    if not worst < _MOST_WORK * size:
        raise NotEstimable(
            f"These parameters give groups of {size} rates of up to {max(starts[-1], stops[-1]):.3g} /s, "
            "too high to be believed or simulated. More events, in groups of more sizes, would settle "
            "them."
        )
    each = max(4 * min(parameters.mu_A, 0.1) * size * duration, worst / 300, 10)
    return max(int(switches / each), least)


def as_parameters(draws: pd.DataFrame, v: float, count: int) -> tuple[Parameters, list[Parameters]]:
    """The medians of a table of posterior draws, and its first `count` rows, with walking speed `v` (m/s)."""
    return Parameters(**draws.median(), v=v), [
        Parameters(**row, v=v) for row in draws.head(count).to_dict("records")
    ]
