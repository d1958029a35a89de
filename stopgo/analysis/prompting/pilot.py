"""A study as the pilot of the next: its fitted herd, in the terms that `generate` and `power` take."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from stopgo.analysis.outcome import NoEstimate, attempt, need
from stopgo.analysis.results import Results
from stopgo.observation.noise import sds_by_memory
from stopgo.synthetic.design import MOST_FIXES
from stopgo.synthetic.herd_file import HerdModel, write_herd
from stopgo.synthetic.switching import stated

_DIGITS = 4


def pilot_model(results: Results) -> HerdModel:
    """Typical animals, with covariates at their average. Raises NotEstimable if no herd was fitted."""
    fitted = need(need(results.influence).fitted)
    need(results.gait)
    herd, records = fitted.herd.in_group(fitted.twins.group), fitted.groups
    sizes = Counter(int(size) for size in records["size"].clip(upper=1000))
    interval = float(records["interval"].median())
    duration = min(float(records["duration"].median()), 0.9 * MOST_FIXES * interval / records["size"].sum())
    design: dict[str, Any] = {
        "sizes": sorted(sizes),
        "groups": [sizes[size] for size in sorted(sizes)],
        "duration": max(duration, 3 * interval),
        "interval": interval,
        "collars": int(records["tracked"].max()) if (records["tracked"] < records["size"]).any() else None,
        "noise": sds_by_memory(results.noise if fitted.noise is None else fitted.noise),
        "pen": float(records["pen"].median()) if records["pen"].notna().mean() > 0.5 else None,
    }
    members = fitted.twins.members
    movement = herd.movement.among(np.array(members))
    alone = {} if movement.trailing else {"partners": (), "gap": None}
    values = {kind: stated(law, members, design["duration"]) for kind, law in herd.laws.items()} | {
        "walking": vars(movement) | {"speeds": movement.speeds.tolist()} | alone,
        "slow": {"interval": herd.start.slow_interval, "correlation": herd.slow_correlation},
        "design": design,
    }
    return HerdModel.model_validate(_rounded(values))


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
    notes = ["Fitted to SIMULATED tracks, not field data."] if results.simulated else []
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
    if not influence.correction.applied:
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
