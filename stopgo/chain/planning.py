"""How often a planned study would show who prompts whom: simulated herds, taken through the analysis."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from stopgo.analysis.outcome import NoEstimate, attempt
from stopgo.analysis.prompting.herd import real_scene
from stopgo.chain.memory import InMemory
from stopgo.chain.processes import listed_seeds, spread_over
from stopgo.chain.shares import share_of, truth_columns
from stopgo.errors import InputError
from stopgo.estimate import Estimate
from stopgo.influence.clear import clear_weights
from stopgo.influence.find import find_influence
from stopgo.influence.results import Finding
from stopgo.narration.rungs import RUNGS
from stopgo.settings import KINDS, Settings
from stopgo.synthetic.design import Plan
from stopgo.synthetic.herd_file import HerdModel
from stopgo.synthetic.herds import generate_noted, settings_for
from stopgo.synthetic.switching import Switching

_MOST_TRIALS = 1_000_000  # of all designs together: each is held until the end


def herd_power(
    model: HerdModel, plans: Sequence[Plan], seeds: Sequence[int], cores: int = 1
) -> list[dict[str, Any]]:
    """For each plan, the share of studies that succeed in each way, with its 95 % interval.

    Under `start` and `stop` are the shares that reach each rung, and that name the true `rule`; and, by its
    key, the share that find each term which the model has, and holding back if it has that. `effect` is the
    share that find the treatment's effect, on the right side of 1. A study with no answer is a failure.
    A rung that such a log can never reach is None.

    If the model has `doubt`, each study draws its own truth from that. A share is then the mean over those
    truths, and its interval is for the share under the real one.
    """
    seeds = listed_seeds(seeds)
    if len(plans) * len(seeds) > _MOST_TRIALS:
        raise InputError(
            f"{len(plans)} designs of {len(seeds):,} studies are over {_MOST_TRIALS:,} in all. Give fewer."
        )
    truths = truth_columns([model.doubt.draw(seed) for seed in seeds]) if model.doubt else None

    def share(successes: pd.Series) -> Estimate:
        return share_of(successes.to_numpy(bool), truths)

    jobs = [(plan, seed) for plan in plans for seed in seeds]
    trials, found = spread_over(partial(_trial, model), jobs, cores), []
    for number, plan in enumerate(plans):
        own = pd.DataFrame(trials[number * len(seeds) :][: len(seeds)])
        refused = own["reason"].dropna()
        found.append(
            {"design": plan, "answered": 1 - len(refused) / len(own)}
            | {kind: _shares(own, kind, getattr(model, kind), share) for kind in KINDS}
            | {"effect": share(own["effect"]) if plan.effect else None}
            | {"reason": refused.iloc[0] if len(refused) else None}
        )
    return found


def outcome(study: InMemory, plan: Plan) -> dict[str, Any]:
    """What one study shows. The correction is left out, since it moves no rung and no effect."""
    settings = study.settings
    with threadpool_limits(1):
        found = attempt(
            lambda: find_influence(
                real_scene(study, settings),
                settings.influence,
                study.covariates,
                settings.seed,
                study.ties,
                study.cues,
            )[0]
        )
    kinds = {} if isinstance(found, NoEstimate) else found.kinds
    row: dict[str, Any] = {"reason": found.reason if isinstance(found, NoEstimate) else None, "effect": False}
    for kind in KINDS:
        own = kinds.get(kind)
        row |= {kind: list(RUNGS).index(own.evidence) if own else 0, f"{kind}_rule": own and own.rule}
        row[f"{kind}_highest"] = list(RUNGS).index(own.reachable) if own and study.quality.log else np.nan
        row |= {f"{kind}_{name}": shown for name, shown in _shown(own).items()} if own else {}
    if plan.effect and (own := kinds.get(plan.treated_kind)) and own.effects:
        treated = own.effects[1]
        if ratio := treated.strength_ratio if plan.treats_strength else treated.rate:
            row["effect"] = (ratio.low > 1 and plan.effect >= 1) or (ratio.high < 1 and plan.effect <= 1)
    return row


def _trial(model: HerdModel, job: tuple[Plan, int]) -> dict[str, Any]:
    plan, seed = job
    fixes, tables = generate_noted(model, plan, seed, model.doubt.draw(seed) if model.doubt else None)
    settings = Settings.model_validate(settings_for(plan, model, **tables) | {"seed": seed})
    return outcome(InMemory("study", fixes, settings), plan)


def _shown(own: Finding) -> dict[str, bool]:
    """By the keys of `herd.yaml`."""
    return {
        "holds_back": own.holding,
        "timing": own.fades,
        "spacing": any(row.found for row in own.spacing),
        "number": bool(own.counts and own.counts.found),
        "weights": bool(clear_weights([own])),
        "cues": any(row.found for row in own.cues),
        "imposed": bool(own.experiment and own.experiment.passed),
    }


def _shares(
    trials: pd.DataFrame, kind: str, truth: Switching, share: Callable[[pd.Series], Estimate]
) -> dict[str, Estimate | None]:
    highest = trials[f"{kind}_highest"].max()
    rungs = {
        name: None if height > highest else share(trials[kind] >= height)
        for height, name in enumerate(RUNGS)
        if height
    }
    keys = ["holds_back"] * ((truth.strength or 1) < 1) + [
        own.key for own in truth.built_in if own.key not in ("sway", "crowd", "routine")
    ]
    shown = trials.reindex(columns=[f"{kind}_{key}" for key in dict.fromkeys(keys)]).eq(True)
    terms = {name.removeprefix(f"{kind}_"): share(shown[name]) for name in shown}
    return {**rungs, "rule": share(trials[f"{kind}_rule"] == truth.rule) if truth.rule else None, **terms}
