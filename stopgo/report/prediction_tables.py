"""Tables of what the fitted model predicts."""

from collections.abc import Iterator
from dataclasses import replace
from math import nan
from typing import Any

from stopgo.analysis.paper.distances import distances, observed_pulses
from stopgo.analysis.results import Results
from stopgo.analysis.results.fits import Feed
from stopgo.analysis.results.predictions import Densities, Simulations
from stopgo.estimate import Estimate
from stopgo.report.model_tables import NAMED
from stopgo.report.table import Table, gathered, spread
from stopgo.words import PARAMETERS, number, percent


def prediction_tables(results: Results) -> Iterator[tuple[str, Table]]:
    """Each by name."""
    if feed := results.feed:
        yield "parameters", _parameters(feed)
        if simulation := results.simulation:
            yield "distances", _marked(_distances(results))
            yield "predictions", _marked(_groups(simulation, feed))
        if density := results.density:
            yield "pulses", _marked(_pulses(density, feed, {own.size for own in observed_pulses(results)}))


def _marked(table: Table) -> Table:
    """With a star on each size that lies outside the fit."""
    if not any(row["extrapolated"] for row in table.rows):
        return table
    return replace(
        table,
        columns={**table.columns, "Size": lambda row: f"{row['size']}{'*' if row['extrapolated'] else ''}"},
        note=f"{table.note} * Extrapolation: groups of this size did not feed the fit.",
        words=(*table.words, "Size"),
    )


def _parameters(feed: Feed) -> Table:
    rows = [
        {"parameter": name, "unit": PARAMETERS[name].unit, "value": value, "source": feed.source}
        | {"at_prior": name in feed.at_prior}
        for name, value in feed.parameters.as_dict().items()
    ]
    columns = NAMED | {"Value": lambda row: number(row["value"]) + " (not determined)" * row["at_prior"]}
    return Table("What fed the simulations", rows, columns, words=tuple(NAMED))


def _distances(results: Results) -> Table:
    rows = [
        {"size": each.size, "duration": each.duration, "source": each.source}
        | {"observed": each.observed, "observed_se": each.observed_se}
        | spread("simulated", each.simulated)
        | {"pulse": each.pulse, "misses": each.misses, "extrapolated": each.extrapolated}
        for each in sorted(distances(results), key=lambda each: each.size)
    ]
    columns: dict[str, Any] = {
        "Size": "size",
        "After (s)": "duration",
        "Parameters from": "source",
        "Observed (m)": lambda row: (
            number(row["observed"]) + f" ± {number(row['observed_se'], 2)}" * (row["observed_se"] > 0)
        ),
        "Simulated animals (m)": gathered("simulated"),
        "Density equations (m)": "pulse",
        "Far off": "misses",
    }
    note = (
        "± is one standard error, and intervals (95 %) carry the parameters' uncertainty. The density "
        "equations give the distance of their slowest stable pulse, if they have one. Far off: simulated "
        "animals miss by over a half, and by more than chance."
    )
    title = "Distance by each set of parameters"
    return Table(title, rows, columns, note, modelled=True, words=("Parameters from",))


def _around(value: float, band: Estimate | None) -> Estimate:
    return replace(band or Estimate(nan, nan, nan), median=value)


def _groups(simulation: Simulations, feed: Feed) -> Table:
    rows = [
        {"size": own.size, "duration": own.duration, "observed_distance": seen.observed}
        | spread("simulated_distance", _around(own.distance, own.distance_range))
        | {"observed_spread": seen.spread}
        | spread("simulated_spread", _around(own.spread, own.spread_range))
        | {"extrapolated": feed.extrapolates(own.size)}
        for seen, own in zip(simulation.observed.itertuples(), simulation.groups, strict=True)
    ]
    columns: dict[str, Any] = {
        "Size": "size",
        "After (s)": "duration",
        "Distance observed (m)": "observed_distance",
        "Distance simulated (m)": gathered("simulated_distance"),
        "Spread observed (m)": "observed_spread",
        "Spread simulated (m)": gathered("simulated_spread"),
    }
    note = (
        "Intervals (95 %) carry the parameters' uncertainty into the mean; single groups scatter more. The "
        "observed spread is a mean over the record, and the simulated one is that at its end."
    )
    return Table("Distance and spread", rows, columns, note, modelled=True)


def _pulses(density: Densities, feed: Feed, observed: set[int]) -> Table:
    rows = []
    for own in density.pulses:
        slow = next(own.stable.itertuples(), None)
        rows.append(
            {"size": own.size, "observed_size": own.size in observed, "stable_pulses": len(own.stable)}
            | {"moving_fraction": slow and slow.moving_fraction}
            | spread("speed", _around(slow.speed if slow else nan, own.speed))
            | spread("width", _around(slow.sd if slow else nan, own.width))
            | {"share_with_pulse": own.share_with_pulse, "share_coexisting": own.share_coexisting}
            | {"extrapolated": feed.extrapolates(own.size) or own.size not in observed}
        )
    columns: dict[str, Any] = {
        "Size": "size",
        "Stable pulses": "stable_pulses",
        "Walking": lambda row: percent(row["moving_fraction"]),
        "Speed (m/s)": gathered("speed"),
        "Width (m)": gathered("width"),
        "Chance of a pulse": lambda row: percent(row["share_with_pulse"]),
        "Chance of two": lambda row: percent(row["share_coexisting"]),
    }
    note = (
        "The slowest stable pulse; its width is a standard deviation. Chances are shares of the posterior "
        "draws."
    )
    return Table("The steady pulse", rows, columns, note, modelled=True)
