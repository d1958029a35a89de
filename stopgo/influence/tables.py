"""The findings as flat tables, with a column `kind` for starts and stops."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple

import numpy as np
import pandas as pd

from stopgo.estimate import Estimate
from stopgo.influence.clear import p_of
from stopgo.influence.results import Finding, Influence, RungTest, above

_ENDS = ("", "_low", "_high")


def influence_tables(influence: Influence) -> dict[str, pd.DataFrame]:
    """By name, less those with no rows. An estimate takes three columns: itself, `_low` and `_high`."""
    rows: dict[str, list[dict[str, object]]] = {}
    for kind, own in influence.kinds.items():
        words = {name: getattr(own, name) for name in ("evidence", "rule", "settled", "shape", "switches")}
        tables = {
            "influence": [
                words
                | _spread(own, "strength", "reach", "prompted", "power")
                | {"stated": own.stated, "holds_back": own.holds_back, "ceiling": own.limit}
            ],
            "influence_tests": _tests(own, holding=False),
            "influence_holding_tests": _tests(own, holding=True),
            "influence_cuts": [row | {"ceiling": own.limit} for row in _rows(own.cuts, "strength")],
            "influence_timing": _rows([own.timing], "delay", "fade", "kept"),
            "influence_spacing": _rows(own.spacing, "ratio"),
            "influence_weights": _rows(own.weights, "ratio", "ratio_per_sd"),
            "influence_cues": _rows(own.cues, "peak", "lowest"),
            "influence_experiment": _rows([own.experiment], "ratio"),
            "influence_counts": _rows([own.counts], "doubling"),
            "influence_repeatability": _rows([own.repeatability], "following", "followed"),
            "influence_rules": [vars(score) for score in own.ranking],
            "influence_effects": [
                vars(e)
                | _spread(e, "rate", "strength", "strength_ratio", "rate_per_sd", "strength_per_sd")
                | {f"{what}_p": p_of(ratio, e.freedom) for what, ratio in e.factors.items()}
                for e in own.effects
            ],
            "influence_terms": [vars(term) | _spread(term, "estimate", "uncorrected") for term in own.terms],
            "influence_routine": [
                {"group": each.group} | row for each in own.routine for row in each.curve.to_dict("records")
            ],
            "influence_comes_from": [
                {"comes_from": each.behaviour, "switches": each.switches, "seconds": each.seconds}
                | _spread(each, "ratio")
                for each in own.comes_from
            ],
            "influence_animals": own.animals.to_dict("records"),
        }
        for name, table in tables.items():
            rows.setdefault(name, []).extend({"kind": kind} | row for row in table)
    return {name: pd.DataFrame(table) for name, table in rows.items() if table}


def behaviour_tables(behaviours: Mapping[str, Influence]) -> dict[str, pd.DataFrame]:
    """The same for a log, with a first column `behaviour`."""
    tables: dict[str, list[pd.DataFrame]] = {}
    for behaviour, influence in behaviours.items():
        for name, table in influence_tables(influence).items():
            table.insert(0, "behaviour", behaviour)
            tables.setdefault(name, []).append(table)
    return {name: pd.concat(own, ignore_index=True) for name, own in tables.items()}


def _tests(own: Finding, holding: bool) -> list[dict[str, object]]:
    """Each with the sham's. A test that passed `counts` only if all below it did."""
    tests, reached = (own.holding_tests, own.holds_back) if holding else (own.tests, own.evidence)
    shams = (
        {test.rung: test for test in (own.sham.holding_tests if holding else own.sham.tests)}
        if own.sham
        else {}
    )

    def row(test: RungTest) -> dict[str, object]:
        sham = shams.get(test.rung)
        strength = _spread(own.sham if test.rung == "slow" else None, "strength")
        return (
            vars(test)
            | _spread(test, "strength")
            | {"counts": not above(test.rung, reached), "sham": own.sham and own.sham.kind}
            | {f"sham_{key}": getattr(sham, key, None) for key in ("z", "p", "passed")}
            | {f"sham_{key}": value for key, value in strength.items()}
        )

    return [*map(row, tests)]


def _rows(findings: Iterable[object], *estimates: str) -> list[dict[str, object]]:
    """Less their curves. The `kind` of a cue becomes `cue`."""
    return [
        {"cue" if key == "kind" else key: value for key, value in vars(own).items() if key != "curve"}
        | _spread(own, *estimates)
        for own in findings
        if own
    ]


def _spread(holder: object, *names: str) -> dict[str, float]:
    nothing = Estimate(np.nan, np.nan, np.nan)
    return {
        name + end: value
        for name in names
        for end, value in zip(_ENDS, astuple((holder and getattr(holder, name)) or nothing), strict=True)
    }
