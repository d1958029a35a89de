"""Whether any animal stands out, once the number of animals is allowed for."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stopgo.estimate import Estimate
from stopgo.influence.clear import p_of, passing
from stopgo.influence.results import Finding, above
from stopgo.narration.vocabulary import Kinds, Switch, switch
from stopgo.words import capital, count, listed

_MOST_NAMED = 3
_IN = {"followed": "how much they are followed", "following": "how readily they follow"}
_HOW = {
    ("followed", True): ("is followed more", "are followed more"),
    ("followed", False): ("is followed less", "are followed less"),
    ("following", True): ("follows more readily", "follow more readily"),
    ("following", False): ("follows less readily", "follow less readily"),
}


class Standout(NamedTuple):
    """An `animal` whose `trait`, a column of the table of animals, is `higher` than is typical, or lower."""

    kind: Switch
    trait: str
    higher: bool
    animal: str


def standouts(kinds: Kinds) -> tuple[list[Standout], int]:
    """Those that are clear among all that were looked at, the surest first; and how many animals were."""
    tests: dict[Standout, float] = {}
    for kind, own in kinds.items():
        for trait in ("followed", "following"):
            table = own.animals.dropna(subset=[trait, f"{trait}_low", f"{trait}_high"])
            values = table[[trait, f"{trait}_low", f"{trait}_high"]].to_numpy(float)
            # `followed` is already set against the animal's own group.
            typical = np.median(values[:, 0]) if trait == "following" and len(values) else 1.0
            for name, row in zip(_names(table, own.animals), values / typical, strict=True):
                if (p := p_of(Estimate(*row), None)) is not None:
                    tests[Standout(kind, trait, bool(row[0] > 1), name)] = p
    return passing(tests), len({own.animal for own in tests})


def among(own: Finding) -> list[Standout]:
    """Those of one kind of switch alone."""
    return standouts({switch("start"): own})[0] if len(own.animals) else []


def sentence(kinds: Kinds) -> str:
    """Nothing, if there is no sign of prompting for any animal to stand out in."""
    kinds = {kind: own for kind, own in kinds.items() if len(own.animals) and not own.holding}
    if not kinds:
        return ""
    found, judged = standouts(kinds)
    every = len({name for own in kinds.values() for name in _names(own.animals, own.animals)})
    if not judged:
        return "Whether any animal stands out cannot be told from this recording."
    animals = f"the {count(judged, 'animal')}" + " that can be judged" * (judged < every)
    if not found:
        if any(own.rule == "leader" for own in kinds.values()):
            return f"A rule with one leader does best, but taken one by one, none of {animals} stands out."
        pairs = all(own.animals["followed"].isna().all() for own in kinds.values())
        does = "follows" if pairs else "follows, or is followed,"
        return f"Of {animals}, none clearly {does} more or less than the rest."
    alike: dict[tuple[Switch, str, bool], list[str]] = {}
    for own in found:
        alike.setdefault((own.kind, own.trait, own.higher), []).append(own.animal)
    doubt = "if the others are the cause, " * any(not above(kinds[own.kind].rung, "slow") for own in found)
    names = {own.animal for own in found}
    if len(names) > _MOST_NAMED:
        traits = {own.trait for own in found}
        how = listed(text for trait, text in _IN.items() if trait in traits)
        return capital(f"{doubt}{len(names)} of {animals} differ clearly from the typical one in {how}.")
    said = listed(
        f"{listed(those)} {_HOW[trait, higher][len(those) > 1]} when {kind.doing}"
        for (kind, trait, higher), those in alike.items()
    )
    return capital(f"{doubt}{said}, by more than chance would give among {animals}.")


def _names(rows: pd.DataFrame, every: pd.DataFrame) -> list[str]:
    """With its group, where an id alone would not say which is meant."""
    plain = every["id"].is_unique
    return [
        f"“{animal}”" + f" of “{group}”" * (not plain)
        for group, animal in zip(rows["group"], rows["id"], strict=True)
    ]
