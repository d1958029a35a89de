"""How often a planned study would show who prompts whom: simulated herds, taken through the analysis."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binomtest
from threadpoolctl import threadpool_limits

from stopgo.analysis.outcome import NoEstimate, attempt
from stopgo.analysis.prompting.herd import real_scene
from stopgo.chain.memory import InMemory
from stopgo.chain.processes import spread_over
from stopgo.estimate import Estimate
from stopgo.influence.find import find_influence
from stopgo.narration.rungs import RUNGS
from stopgo.settings import KINDS, Settings
from stopgo.synthetic.design import Plan
from stopgo.synthetic.herd_file import HerdModel
from stopgo.synthetic.herds import generate_herds, settings_for


def herd_power(
    model: HerdModel, plans: Sequence[Plan], seeds: Sequence[int], cores: int = 1
) -> list[dict[str, Any]]:
    """For each plan, the share of studies that succeed in each way, with its 95 % interval.

    Under `start` and `stop` are the shares that reach each rung, and that name the true `rule`. `effect` is
    the share that find the treatment's effect, on the right side of 1. A study with no answer is a failure.
    """
    jobs = [(plan, seed) for plan in plans for seed in seeds]
    trials, found = spread_over(partial(_trial, model), jobs, cores), []
    for number, plan in enumerate(plans):
        own = pd.DataFrame(trials[number * len(seeds) :][: len(seeds)])
        refused = own["reason"].dropna()
        found.append(
            {"design": plan, "answered": 1 - len(refused) / len(own)}
            | {kind: _shares(own, kind, getattr(model, kind).rule) for kind in KINDS}
            | {"effect": _share(own["effect"]) if plan.effect else None}
            | {"reason": refused.iloc[0] if len(refused) else None}
        )
    return found


def outcome(study: InMemory, plan: Plan) -> dict[str, Any]:
    """What one study shows. The correction is left out, since it moves no rung and no effect."""
    settings = study.settings
    with threadpool_limits(1):
        found = attempt(
            lambda: find_influence(
                real_scene(study, settings), settings.influence, study.covariates, settings.seed
            )[0]
        )
    kinds = {} if isinstance(found, NoEstimate) else found.kinds
    row: dict[str, Any] = {"reason": found.reason if isinstance(found, NoEstimate) else None, "effect": False}
    for kind in KINDS:
        own = kinds.get(kind)
        row |= {kind: list(RUNGS).index(own.evidence) if own else 0, f"{kind}_rule": own and own.rule}
    if plan.effect and (own := kinds.get(plan.treated_kind)) and own.effects:
        treated = own.effects[1]
        if ratio := treated.strength_ratio if plan.treats_strength else treated.rate:
            row["effect"] = (ratio.low > 1 and plan.effect >= 1) or (ratio.high < 1 and plan.effect <= 1)
    return row


def _trial(model: HerdModel, job: tuple[Plan, int]) -> dict[str, Any]:
    plan, seed = job
    settings = Settings.model_validate(settings_for(plan) | {"seed": seed})
    return outcome(InMemory("study", generate_herds(model, plan, seed), settings), plan)


def _shares(trials: pd.DataFrame, kind: str, rule: str | None) -> dict[str, Estimate | None]:
    rungs = {name: _share(trials[kind] >= height) for height, name in enumerate(RUNGS) if height}
    return {**rungs, "rule": _share(trials[f"{kind}_rule"] == rule) if rule else None}


def _share(successes: pd.Series) -> Estimate:
    count = int(np.sum(successes))
    return Estimate(
        count / len(successes), *map(float, binomtest(count, len(successes)).proportion_ci(method="wilson"))
    )
