"""What each set of parameters predicts, beside how far the groups really went."""

import numpy as np

from stopgo.analysis.outcome import need
from stopgo.analysis.results import Results
from stopgo.analysis.results.predictions import Distance
from stopgo.estimate import Estimate
from stopgo.inference.predicting.predictions import PulsePrediction

_FAR_OFF = 1.5  # times too far, or too short
_CLEAR = 3  # standard errors


def distances(results: Results) -> list[Distance]:
    """Those of the parameters that were handed on, then those of the other methods."""
    feed, simulation, density = results.feed, results.simulation, results.density
    if not feed or not simulation:
        return []
    pulses = {feed.source: density.pulses, **density.others} if density else {}
    observed = {row.size: row for row in simulation.observed.itertuples()}
    candidates, found = {feed.source: feed, **feed.others}, []
    for source, groups in {feed.source: simulation.groups, **simulation.others}.items():
        speeds = {own.size: own.stable["speed"].iloc[0] for own in pulses.get(source, []) if len(own.stable)}
        for own in groups or []:
            seen = observed[own.size]
            # The scatter of simulated groups stands in where the records are too few to show their own.
            scatter = own.distance_se * (own.replicates * seen.duration / seen.time) ** 0.5
            error = seen.observed_se if seen.observed_se > 0 else scatter
            small, large = sorted((seen.observed, own.distance))
            band = own.distance_range or Estimate(np.nan, np.nan, np.nan)
            found.append(
                Distance(
                    source=source,
                    size=own.size,
                    duration=own.duration,
                    observed=seen.observed,
                    observed_se=seen.observed_se,
                    simulated=Estimate(own.distance, band.low, band.high),
                    pulse=speeds[own.size] * own.duration if own.size in speeds else None,
                    misses=bool(large > _FAR_OFF * small and large - small > _CLEAR * error),
                    extrapolated=need(candidates[source]).extrapolates(own.size),
                )
            )
    return found


def missed_distances(results: Results) -> list[Distance]:
    """Those that the parameters which were handed on miss."""
    feed = results.feed
    return [each for each in distances(results) if feed and each.source == feed.source and each.misses]


def observed_pulses(results: Results) -> list[PulsePrediction]:
    """The steady pulses of the sizes that were recorded."""
    simulation, density = results.simulation, results.density
    if not simulation or not density:
        return []
    return [own for own in density.pulses if own.size in set(simulation.observed["size"])]
