"""Run small studies at the ends of every number's range, and at seeded mixes, under a cap on memory.

`python -m tests.limits.extremes SEED MIXES` prints, as JSON, what became of each.
"""

import json
import resource
import sys
import traceback

import numpy as np

from stopgo.analysis.prompting.influence import fit_kind
from stopgo.chain.memory import InMemory
from stopgo.errors import StopgoError
from stopgo.model import SHEEP
from stopgo.schema import validate
from stopgo.settings import Settings
from stopgo.synthetic import Design, HerdModel, generate_herds, generate_study
from tests.limits.numbers import numbers_of, placed

ROOM = 2**30  # bytes, beyond what the libraries and the first run take
CURVE = {"factors": [2, 1]}
LAW = {"rate": 0.06, "rule": "near", "strength": 3, "reach": 2, "memory": {1: 0.1, 4: 1}}
TERMS = {
    "spreads": {"slow": 0.1},
    "timing": {"delay": 1, "fade": 3, "kept": 0.2},
    "spacing": [{"measure": "apart", "metres": [1, 5], **CURVE}],
    "number": {"others": 3},
    "crowd": {"others": 3},
    "weights": [{"covariate": "rank", "of": "source", "values": [[0, 1]], "factors": [2]}],
    "sway": {"logs": [0, 0.1]},
    "cues": [{"seconds": [0, 5], "times": [10], "every": 40, **CURVE}],
    "imposed": {"animals": [0], "times": [5], "every": 50},
    "routine": {"hours": [0, 12], **CURVE},
}
PLAIN = {
    "start": LAW,
    "stop": LAW,
    "walking": {"speeds": [1], "cohesion": 0.2},
    "design": {"sizes": [3], "duration": 400, "noise": {0: 0.02}},
}
HERD = PLAIN | {"start": LAW | TERMS, "slow": {"interval": 30}}
LOG = {"behaviour": "lying", "start": {"rate": 0.01}, "stop": {"rate": 0.01}}
LOG["design"] = {"sizes": [3], "duration": 4000, "recorded": "scans", "interval": 10}
# These are slow or large by design at one end, and are refused beyond 100 million fixes.
SLOW = ("design.sizes", "design.groups", "design.duration", "design.interval")
KEYS = {"cleaning.shift": "a1", "cleaning.join": "lying"}


def analysed(rows, behaviour=None):
    """Only the steps that a change touches are run again."""
    usual = InMemory("study", rows, Settings())
    usual.fetch("counts")

    def run(values):
        study, settings = usual, validate(Settings, values, "study.yaml")
        for section, keys in values.items():
            study = study.changed(settings, section, [] if section == "seed" else keys)
        study.fetch("leaders" if "permutations" in values.get("checks", ()) else "counts")
        if "block" in values.get("influence", ()):
            fit_kind(study.about(behaviour) if behaviour else study, "start")

    return run


def generated(values):
    fixes = generate_herds(validate(HerdModel, values, "herd.yaml"))
    assert np.isfinite(fixes[["x", "y"]]).all(axis=None), "positions that are not numbers"


def of_the_paper(values):
    fixes = generate_study(SHEEP, validate(Design, values, "the design")).fixes
    assert np.isfinite(fixes[["x", "y"]]).all(axis=None), "positions that are not numbers"


def cases(numbers, rng, mixes):
    """Each is some numbers, with their values."""
    yield from ([(own, own.most)] for own in numbers)
    # A least that is 0, or a count, is an everyday value.
    yield from ([(own, own.least)] for own in numbers if own.least and not own.whole)
    for _ in range(mixes):
        chosen = [numbers[k] for k in rng.choice(len(numbers), 3, replace=False)]
        sizes = (
            np.exp(rng.uniform(np.log(max(own.least, 1e-12)), np.log(float(own.most)))) for own in chosen
        )
        yield [(own, int(size) if own.whole else size) for own, size in zip(chosen, sizes, strict=True)]


def outcome(run, base, case):
    for number, value in case:
        base = placed(base, number.path, value, KEYS.get(number.name, "1"))
    try:
        run(base)
    except StopgoError as error:
        return "refused", str(error)
    except Exception:
        return "crashed", traceback.format_exc(-2)
    return "ran", ""


def main(seed, mixes):
    tracks, log = (generate_herds(HerdModel(**values)) for values in (PLAIN, LOG))
    settings = numbers_of(Settings)
    of_logs = [own for own in settings if own.path[0] == "cleaning" or own.name == "influence.block"]
    of_herds = [own for own in numbers_of(HerdModel) if own.path[0] != "stop" and own.name not in SLOW]
    of_designs = [own for own in numbers_of(Design) if f"design.{own.name}" not in SLOW]
    trials = [
        (analysed(tracks), {}, settings),
        (analysed(log, "lying"), {}, of_logs),
        (generated, HERD, of_herds),
        (of_the_paper, {"sizes": [3], "groups": [1], "duration": 400}, of_designs),
    ]
    for run, base, _ in trials:
        run(base or {"influence": {"block": 20}})
    with open("/proc/self/statm") as sizes:  # noqa: PTH123
        cap = int(sizes.read().split()[0]) * resource.getpagesize() + ROOM
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    rng = np.random.default_rng(seed)
    for run, base, numbers in trials:
        for case in cases(numbers, rng, mixes):
            told = {number.name: float(value) for number, value in case}
            print(json.dumps([told, *outcome(run, base, case)]), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
