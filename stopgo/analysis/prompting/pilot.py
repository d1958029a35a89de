"""A study as the pilot of the next: its fitted herd, in the terms that `generate` and `power` take."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from stopgo.analysis.outcome import NoEstimate, attempt, need
from stopgo.analysis.prompting.pilot_doubt import unsure
from stopgo.analysis.results import Results
from stopgo.analysis.results.prompting import FittedHerd
from stopgo.cleaning.account import printable
from stopgo.errors import InputError, NotEstimable
from stopgo.observation.noise import sds_by_memory
from stopgo.schema import S, validate
from stopgo.synthetic.design import LONGEST_FRAME, MOST_FIXES
from stopgo.synthetic.herd_file import HerdModel, write_herd
from stopgo.synthetic.switching import Switching, stated

_DIGITS = 4


def pilot_model(results: Results) -> HerdModel:
    """Typical animals, with covariates at their average. Raises NotEstimable if no herd was fitted.

    Of a log, it is the herd of the behaviour that the results are `about`, with one group's daily routine.
    """
    influence = need(results.influence)
    fitted = need(influence.fitted)
    herd, members, design = (
        fitted.herd.in_group(fitted.twins.group),
        fitted.twins.members,
        _design(results, fitted),
    )
    laws = {kind: _rounded(stated(law, members, design["duration"])) for kind, law in herd.laws.items()}
    values: dict[str, Any] = {
        "slow": {"interval": herd.start.slow_interval, "correlation": herd.slow_correlation},
        "design": design,
        "doubt": {
            kind: unsure(own, fitted, kind, bool(influence.behaviour))
            for kind, own in influence.kinds.items()
        },
    }
    if influence.behaviour:
        values["behaviour"] = printable(influence.behaviour)
        for kind, law in laws.items():
            if spatial := _checked(Switching, law).in_space:
                raise NotEstimable(
                    f"For {kind}s, {spatial[0]} rests on the positions beside the log, and a simulated log "
                    "has none. To plan a study, fit the log without them."
                )
    else:
        movement = herd.movement.among(np.array(members))
        alone = {} if movement.trailing else {"partners": (), "gap": None}
        values["walking"] = vars(movement) | {"speeds": movement.speeds.tolist()} | alone
    return _checked(HerdModel, laws | _rounded(values))


def _checked(form: type[S], values: dict[str, Any]) -> S:
    """A fit that ran beyond what a file may state is no fault of the user's input."""
    try:
        return validate(form, values, "The fitted herd cannot be written as a model")
    except InputError as error:
        raise NotEstimable(f"{error}.") from None


def _design(results: Results, fitted: FittedHerd) -> dict[str, Any]:
    """The study's usual group, recorded as most of its groups were."""
    records, quality = fitted.groups, results.quality
    sizes = Counter(int(size) for size in records["size"].clip(upper=1000))
    design: dict[str, Any] = {
        "sizes": sorted(sizes),
        "groups": [sizes[size] for size in sorted(sizes)],
        "collars": int(records["tracked"].max()) if (records["tracked"] < records["size"]).any() else None,
    }
    if quality.log:
        scanned = 2 * len(quality.log.scanned) > len(quality.groups)
        alike = [own.interval for own in quality.groups if (own.name in quality.log.scanned) == scanned]
        interval, design["recorded"] = float(np.median(alike)), "scans" if scanned else "bouts"
        frame = interval if scanned else LONGEST_FRAME
    else:
        frame = interval = float(records["interval"].median())
        design["noise"] = sds_by_memory(results.noise if fitted.noise is None else fitted.noise)
        design["pen"] = float(records["pen"].median()) if records["pen"].notna().mean() > 0.5 else None
    duration = min(float(records["duration"].median()), 0.9 * MOST_FIXES * frame / records["size"].sum())
    return design | {"duration": max(duration, 3 * interval), "interval": interval}


def write_pilot(results: Results, path: str | Path) -> None:
    """Write `herd.yaml`, with what to be careful of; or the reason why there is no herd."""
    model = attempt(pilot_model, results)
    if isinstance(model, NoEstimate):
        write_herd(path, model.reason)
    else:
        write_herd(path, model.model_copy(update={"notes": tuple(herd_warnings(results))}))


def herd_warnings(results: Results) -> list[str]:
    """Why herds simulated from this study may not be like the next real one."""
    influence, checks = need(results.influence), results.herd_checks
    log = results.quality.log
    notes = [
        f"Fitted to {'a SIMULATED log' if log else 'SIMULATED tracks'}, not field data."
    ] * results.simulated
    notes += [
        f"The evidence for {kind}s was only 'slow'. The simulation still takes the others for the cause."
        for kind, own in influence.kinds.items()
        if own.evidence == "slow"
    ]
    notes += [
        f"For {kind}s, {term.key} is little more than its first guess: the data gave no estimate."
        for kind, own in influence.kinds.items()
        for term in own.terms
        if not term.estimate and (own.rule or term.acts_on == "rate")
    ]
    if not influence.correction.applied and (not log or log.scanned):
        notes.append("The rates are not corrected for observation, so the strength is likely too low.")
    if checks and not checks.fits:
        notes += checks.warnings
    return notes


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        # The times of cues can lie close together, far from 0.
        return {_rounded(key): item if key == "times" else _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value
