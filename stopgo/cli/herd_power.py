"""`stopgo power` with a model of who prompts whom: how often each design would succeed."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import pandas as pd

from stopgo.chain.planning import KINDS, herd_power
from stopgo.cli.design_options import chosen_plan
from stopgo.errors import InputError
from stopgo.estimate import Estimate
from stopgo.files import to_json
from stopgo.synthetic.herd_file import HerdModel

_VARIED = ("sizes", "groups", "collars", "duration", "interval", "noise", "effect")
_MOST_DESIGNS = 200
_OF_LOGS = {"start": "Beginning", "stop": "Ending"}
_INTERVALS = {None: "fix (s)", "scans": "scan (s)", "bouts": "timed to (s)"}
_WITH_DOUBT = (
    "Each study drew its own truth from what the pilot leaves open, and the intervals include that doubt.\n"
    "Plan by their low ends. More --studies narrow them only so far; a longer pilot, of more animals, does\n"
    "the rest. The rule and the terms are taken as right."
)
_AS_TRUE = (
    "The model is taken as true, since its file has no 'doubt': the intervals cover only the chance in so\n"
    "many studies. If it came from a pilot, fit that again, and the file will say how unsure it is."
)


def plan_herds(arguments: argparse.Namespace, model: HerdModel, seeds: Sequence[int], cores: int) -> None:
    """Print a row for each design."""
    mixes = list(_mixes(getattr(arguments, "try") or []))
    plans = [chosen_plan(arguments, model, **mix) for mix in mixes]
    for kind in {plan.treated_kind for plan in plans if plan.effect}:
        if not getattr(model, kind).spreads.group:
            print(
                "warning: Groups do not differ in this model, as happens when the pilot had only one. Real "
                f"ones do, so an effect will be harder to find. Set {kind}.spreads.group in the file.",
                file=sys.stderr,
            )
    for name in model.stray_doubts():
        print(f"warning: '{name}' is ignored, since the model has no such number.", file=sys.stderr)
    found = herd_power(model, plans, seeds, cores)
    if arguments.json:
        herd = model.model_dump(mode="json", exclude={"design"})
        print(to_json({"simulated": True, "herd": herd, "studies": len(seeds), "designs": found}))
        return
    print(
        f"{len(seeds)} simulated studies of each design. The share of them (%, with its 95 % interval) that"
    )
    built_in = [*model.start.built_in, *model.stop.built_in]
    terms = ", show each term" * any(own.key != "routine" for own in built_in)
    print(
        f"reach each rung, name the true rule{terms}"
        + ", and find the effect" * any(p.effect for p in plans)
        + ":\n"
    )
    for kind in KINDS:
        table = pd.DataFrame([_row(own, mix, kind) for own, mix in zip(found, mixes, strict=True)])
        title = f"{_OF_LOGS[kind]} '{model.behaviour}'" if model.behaviour else f"{kind.capitalize()}s"
        print(f"{title}\n{table.fillna('').to_string(index=False)}\n")
    for number, own in enumerate(found, 1):
        if own["reason"]:
            print(f"In row {number}, {1 - own['answered']:.0%} gave no answer. One said: {own['reason']}")
    print(_WITH_DOUBT if model.doubt else _AS_TRUE)


def _mixes(words: list[str]) -> Iterator[dict[str, Any]]:
    tried: dict[str, list[Any]] = {}
    for word in words:
        name, _, values = word.partition("=")
        if name not in _VARIED or not values or name in tried:
            raise InputError(
                f"--try {word}: give each of {', '.join(_VARIED)} at most once, as collars=6,12."
            )
        tried[name] = [[value] if name in ("sizes", "groups") else value for value in values.split(",")]
    for count, mix in enumerate(product(*tried.values()), 1):
        if count > _MOST_DESIGNS:
            raise InputError(f"--try makes over {_MOST_DESIGNS} designs. Give fewer values.")
        yield dict(zip(tried, mix, strict=True))


def _row(found: dict[str, Any], mix: dict[str, Any], kind: str) -> dict[str, str]:
    plan = found["design"]
    row = {
        "groups": ", ".join(f"{count} of {size}" for size, count in plan.counts.items()),
        "collars": str(plan.collars or "all"),
        "hours": f"{plan.duration / 3600:.3g}",
        _INTERVALS[plan.recorded]: f"{plan.interval:g}",
    }
    row |= {"noise (m)": mix["noise"]} if "noise" in mix else {}
    row |= {name: _percent(share) for name, share in found[kind].items() if share and name != "slow"}
    if plan.effect and plan.treated_kind == kind:
        row |= {"effect": f"× {plan.effect:g}", "found": _percent(found["effect"])}
    return row


def _percent(share: Estimate) -> str:
    return f"{100 * share.median:.0f} ({100 * share.low:.0f} to {100 * share.high:.0f})"
