"""Tables of what was inferred."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from stopgo.analysis.results import Results
from stopgo.analysis.results.fits import METHODS
from stopgo.analysis.results.reported import as_reported
from stopgo.analysis.results.verdicts import TIE, clearly_worse
from stopgo.estimate import Estimate
from stopgo.files import plain
from stopgo.model.rules import MODELS
from stopgo.narration.vocabulary import both, event_name
from stopgo.report import sheep
from stopgo.report.influence_tables import checks_table, findings_table
from stopgo.report.table import Table, gathered, spread
from stopgo.words import NOTHING, PARAMETERS, capital, number, p_value, percent, with_unit

NAMED: dict[str, Any] = {
    "Parameter": lambda row: with_unit(row["parameter"]),
    "Meaning": lambda row: PARAMETERS[row["parameter"]].text,
}
_INTERVALS = "Medians with 95 % intervals. A governs starts and I stops."


def model_tables(results: Results) -> Iterator[tuple[str, Table]]:
    """Each by name; some may have no rows."""
    for part in (_regression, _likelihood, _calibration, _checks):
        yield from part(results)


def parameter_row(name: str, **estimates: Estimate | None) -> dict[str, Any]:
    """A parameter's estimates by several methods, then the paper's."""
    row: dict[str, Any] = {"parameter": name, "unit": PARAMETERS[name].unit}
    for method, value in (estimates | {"paper_sheep": sheep.ESTIMATES.get(name)}).items():
        row |= spread(method, value)
    return row


def estimates_table(results: Results) -> Table:
    """What a summary ends with: the paper's parameters and their cautions, or a log's findings."""
    if results.quality.log:
        return findings_table(as_reported(results))
    table = _table1(results)
    careful = [f"Careful: {caution.text}" for caution in results.summary.paper_cautions]
    return replace(table, note="\n".join([table.note, *careful]))


def _table1(results: Results) -> Table:
    """Each parameter by each method, beside the paper's sheep."""
    estimates = results.summary.estimates
    own = {method: estimates.by_method.get(method, {}) for method in METHODS}
    rows = [
        parameter_row(name, **{method: values.get(name) for method, values in own.items()})
        for name in PARAMETERS
        if any(name in values for values in own.values())
    ]
    corrected = results.likelihood and results.likelihood.correction.applied
    headings = {
        "regression": "Regression",
        "likelihood": "Likelihood" if corrected else "Likelihood, uncorrected",
    }
    columns = NAMED | {headings[method]: gathered(method) for method in own if own[method]}
    note = f"{_INTERVALS} A dash means no estimate."
    note += " The regression's mu_A is calibrated on distance." * bool(own["regression"].get("mu_A"))
    title = "Table 1. The study's parameters"
    return Table(title, rows, columns | {sheep.LABEL: gathered("paper_sheep")}, note, words=tuple(NAMED))


def _regression(results: Results) -> Iterator[tuple[str, Table]]:
    if not (behaviour := results.counts.behaviour):
        yield "table1", _table1(results)
    if not (regression := results.regression):
        return
    rows, statistics = [], []
    for kind, fit in regression.fits.items():
        for name, value in fit.estimates.items():
            least = spread("ols", fit.ols.estimates.get(name))
            rows.append({"kind": kind, "parameter": name} | spread("bayesian", value) | least)
        figures = {key: value for key, value in plain(fit.ols).items() if key != "estimates"}
        theirs = {"paper_sheep_adjusted_r_squared": sheep.ADJUSTED_R_SQUARED[kind]}
        statistics.append({"kind": kind} | figures | ({} if behaviour else theirs))
    columns: dict[str, Any] = {
        "Event": lambda row: event_name(row["kind"], behaviour),
        "Parameter": "parameter",
        "Bayesian": gathered("bayesian"),
        "Least squares": gathered("ols"),
    }
    note = "The two should nearly agree. sigma2 is the variance of the log rates about the fit."
    yield "regression", Table("The regression, two ways", rows, columns, note, words=("Event", "Parameter"))
    columns = {
        "Event": lambda row: event_name(row["kind"], behaviour),
        "R²": "r_squared",
        "Adjusted R²": "adjusted_r_squared",
        "F": lambda row: f"{number(row['f_statistic'])} on 2 and {row['residual_df']} df",
        "p": lambda row: p_value(row["p_value"]),
    }
    if not behaviour:
        columns[f"{sheep.LABEL}, adjusted R²"] = "paper_sheep_adjusted_r_squared"
    yield "least-squares", Table("How well the regression fits", statistics, columns, words=("Event",))

    start, stop = both(behaviour)
    columns = {
        "Size": "size",
        f"{stop.noun.capitalize()}s": "stops",
        f"Time all {start.state} (s)": "time",
        "mu_I (1/s)": gathered("mu_I"),
    }
    rows = [
        {"size": row.size, "stops": row.stops, "time": row.time}
        | spread("mu_I", Estimate(row.mu_I, row.low, row.high))
        for row in (() if regression.mu_I_by_size is None else regression.mu_I_by_size.itertuples())
    ]
    yield "stopping", Table(f"{capital(stop.doing)} unprompted, by group size", rows, columns)


def _likelihood(results: Results) -> Iterator[tuple[str, Table]]:
    likelihood = results.likelihood
    samplers = [
        ("regression", kind, fit.convergence)
        for kind, fit in (results.regression.fits if results.regression else {}).items()
    ]
    samplers += [
        ("likelihood", kind, own) for kind, own in (likelihood.convergence if likelihood else {}).items()
    ]
    columns: dict[str, Any] = {
        "Method": "method",
        "Fit of": "kind",
        "Steps kept": "steps",
        "Autocorrelation time (steps)": "autocorrelation",
        "Effective draws": "effective_draws",
    }
    rows = [{"method": method, "kind": kind} | vars(own) for method, kind, own in samplers]
    note = "A fit is reported only once its chains are over 50 autocorrelation times long."
    yield "convergence", Table("Convergence of the sampler", rows, columns, note, words=("Method", "Fit of"))
    if not likelihood:
        return
    applied = likelihood.correction.applied
    rows = [
        parameter_row(name, corrected=likelihood.estimates[name] if applied else None, uncorrected=value)
        | {"widening": likelihood.widening[name], "at_prior": name in likelihood.at_prior}
        for name, value in likelihood.uncorrected.items()
    ]
    columns = {"Parameter": NAMED["Parameter"]}
    columns |= {
        name.capitalize(): gathered(name, "left at its prior")
        for name in ("corrected", "uncorrected")[not applied :]
    }
    columns |= {"Widened by": lambda row: NOTHING if row["at_prior"] else f"× {row['widening']:.1f}"}
    note = f"{_INTERVALS} Intervals are widened by as much as groups, or stretches of time, differ."
    yield "likelihood", Table("The likelihood's estimates", rows, columns, note, words=("Parameter",))


def _calibration(results: Results) -> Iterator[tuple[str, Table]]:
    fitted = results.likelihood.estimates["mu_A"] if results.likelihood else None
    found = {"fitted to every start": fitted} | {
        f"calibrated on distance, with the {method}'s other parameters": value
        for method, value in results.summary.calibrated_mu_A.items()
    }
    rows = [{"method": method} | spread("mu_A", value) for method, value in found.items() if value]
    columns: dict[str, Any] = {"Method": "method", "mu_A (1/s)": gathered("mu_A")}
    yield "mu_A", Table("mu_A, fitted and calibrated", rows, columns, words=("Method",))
    rows = [
        {"method": method}
        | {key: getattr(row, key) for key in ("size", "duration", "observed", "observed_se", "simulated")}
        | spread("mu_A", Estimate(row.mu_A, row.low, row.high))
        for method, own in (results.calibration.found if results.calibration else {}).items()
        for row in own.by_size.itertuples()
    ]
    columns = {
        "Other parameters": "method",
        "Size": "size",
        "Record (s)": "duration",
        "Observed (m)": lambda row: f"{number(row['observed'])} ± {number(row['observed_se'], 2)}",
        "Simulated (m)": "simulated",
        "mu_A for this size alone (1/s)": gathered("mu_A", "outside the range tried"),
    }
    title, note = "Calibration, by group size", "± is one standard error."
    yield "calibration", Table(title, rows, columns, note, modelled=True, words=("Other parameters",))


def _checks(results: Results) -> Iterator[tuple[str, Table]]:
    columns: dict[str, Any] = {
        "Rule": lambda row: MODELS[row["model"]].label,
        "Animals…": lambda row: MODELS[row["model"]].supposes,
        "Behind the best": lambda row: (
            f"{number(row['behind'])} ± {number(row['se'], 2)}"
            if row["behind"] > TIE
            else "tied"
            if row["behind"]
            else "best"
        ),
        "Clearly worse": lambda row: (
            "yes" if clearly_worse(row["behind"], row["se"]) else "no" if row["behind"] else ""
        ),
    }
    note = (
        "In log likelihood of held-out data, ± one standard error. Clearly worse: by over two standard "
        "errors."
    )
    rows = plain(results.comparison.ranking) if results.comparison else []
    yield "ranking", Table("The rules, best first", rows, columns, note, words=("Rule", "Animals…"))

    yield "checks", checks_table("Predictive checks", results.checks)

    columns = {
        "Threshold (m/s)": lambda row: number(row["threshold"], 2) + " (used)" * row["used"],
        "Smoothing (s)": "smoothing",
        "Time walking": lambda row: percent(row["moving_fraction"]),
        "Starts": "starts",
        "Events": "events",
        "Others predict starts": "imitates_starts",
        "Others predict stops": "imitates_stops",
        "Its best rule": lambda row: MODELS[row["chosen"]].label if row.get("chosen") else "too few switches",
    }
    means = "the others help to predict the switch, as they would under a shared cue"
    rows = [row | {"imitates_means": means} for row in (plain(results.sweep.table) if results.sweep else [])]
    note = f"“Yes” means only that {means}."
    words = ("Threshold (m/s)", "Its best rule")
    yield "sweep", Table("The paper's model at other settings", rows, columns, note, words=words)
