"""Stages on collective events: finding them, and the paper's estimates from them."""

from typing import Any

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.events import Events, cell_rates, extract_events
from stopgo.events.extract import covers, parse_name
from stopgo.stages.job import Job
from stopgo.stages.loading import events_only, load_bouts
from stopgo.tracks import split_bouts


def events(job: Job) -> None:
    """The event tables, and counts of every outcome by group size."""
    found = extract_events(
        split_bouts(job.table("tracks"), job.table("switches")), job.settings.events, events_only(job)
    )
    for name in ("events", "cascades", "latencies", "walks"):
        job.write_table(name, getattr(found, name))
    job.write_table("rates", cell_rates(found.latencies))
    cascades, warnings, excluded = found.cascades, [], []
    for name, reason in job.settings.events.exclude.items():
        rows = cascades[cascades["outcome"] == "excluded"].to_dict("records")
        matched = [
            row
            for row in rows
            if covers(parse_name(name), row["group"], row["kind"], row["start"], row["end"])
        ]
        excluded += [row | {"name": name, "reason": reason} for row in matched]
        if not matched:
            warnings.append(
                f"events.exclude names '{name}', but there is no such event, so nothing was left out for it."
            )
    intervals = {group["name"]: group["interval"] for group in job.result("quality")["groups"]}
    in_frames = found.latencies["latency"] / found.latencies["group"].map(intervals).astype(float)
    if len(in_frames) >= 10 and np.median(in_frames) < 0.5:
        warnings.append(
            f"The fixes are too sparse for the latencies: half of the followers switch within "
            f"{np.median(in_frames):.2f} of a frame. Their order and the regression's rates are unreliable; "
            "record more often."
        )
    outcomes = {name: cascades["outcome"] == name for name in ("complete", "aborted", "censored", "excluded")}
    outcomes["clean"] = outcomes["complete"] & cascades["clean"]
    by_size = cascades[["size", "kind"]].assign(**outcomes).groupby(["size", "kind"]).sum().reset_index()
    job.write_result("counts", {"warnings": warnings, "by_size": by_size, "excluded": excluded})
    for warning in warnings:
        job.say(f"warning: {warning}")


def regression(job: Job) -> dict[str, Any]:
    """Both regressions, `mu_I_star`, and the test of its form."""
    from stopgo.inference.by_regression.paper_fit import cascade_durations, fit_paper
    from stopgo.inference.by_regression.spontaneous import compare_stop_forms

    job.needs("gait")
    found = Events(*(job.table(name) for name in ("cascades", "latencies", "walks")))
    least = job.settings.regression.min_events
    fit = fit_paper(found, least, job.settings.seed)
    rates, warnings = cell_rates(found.latencies), []
    for kind, own in fit.regressions.items():
        thin = (rates.loc[rates["kind"] == kind, "count"] < least).sum()
        if own.ols.residual_df < 5:
            warnings.append(
                f"The regression for {kind}s rests on only {own.ols.residual_df + 3} cells"
                + (f"; {thin} more have under {least} latencies and are left out" if thin else "")
                + ". Set it beside the likelihood before relying on it."
            )
    form: dict[str, Any]
    try:
        form = {"reason": None, **vars(compare_stop_forms(found.walks))}
    except NotEstimable as error:
        form = {"reason": str(error)}
    return {
        "warnings": [*fit.missing.values(), *warnings],
        "missing": fit.missing,
        "min_count": least,
        "estimates": fit.estimates,
        "fits": {
            kind: {"estimates": own.estimates, "ols": own.ols, "convergence": own.convergence}
            for kind, own in fit.regressions.items()
        },
        "mu_I_by_size": fit.spontaneous.by_size if fit.spontaneous else None,
        "stop_form": form,
        "durations": cascade_durations(found, fit, job.settings.seed),
        "draws": fit.draws.to_dict("list"),
    }


def leaders(job: Job) -> dict[str, Any]:
    """Who leads."""
    from stopgo.inference.leaders import find_leaders

    settings = job.settings
    return vars(
        find_leaders(load_bouts(job), settings.events.quorum, settings.checks.permutations, settings.seed)
    )
