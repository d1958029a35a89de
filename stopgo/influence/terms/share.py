"""How terms combine: into a factor on the rate, and into the weighted share of the others that prompt."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from stopgo.influence.terms.term import Term
from stopgo.influence.view import View, count_marked

IN_THE_SHARE = ("weight", "prompting")  # what the terms that make up the share act on


def acting_on(what: str, terms: Iterable[Term]) -> list[Term]:
    """Less any that reads no measure, and so is the same for all."""
    return [term for term in terms if term.acts_on == what and term.measures]


def rate_factor(terms: Iterable[Term], view: View) -> np.ndarray:
    """At each moment."""
    factor = np.ones(len(view.present))
    for term in acting_on("rate", terms):
        factor *= term.value(view)
    return factor


def pull(terms: Iterable[Term], view: View) -> np.ndarray | float:
    """The factor on what the others add, at each moment."""
    return math.prod((term.value(view) for term in acting_on("pull", terms)), start=1.0)


def weights(terms: Iterable[Term], view: View) -> np.ndarray:
    """Moments by neighbours. Each row sums to 1, or to 0 for an animal that heeds nobody."""
    weight = view.present.astype(np.float32)
    with np.errstate(all="ignore"):
        for term in acting_on("weight", terms):
            weight *= term.value(view)
        total = np.einsum("ij->i", weight)
        if not np.isfinite(total).all():  # a factor need not be finite for one that is not there
            weight[~view.present] = 0
            total = np.einsum("ij->i", weight)
        weight /= np.where(total > 0, total, 1)[:, None]
    return weight


def prompting(terms: Iterable[Term], view: View) -> np.ndarray:
    """Which neighbours prompt a switch. One that cannot still counts in the whole."""
    prompts = view.other
    for term in acting_on("prompting", terms):
        prompts = prompts * term.value(view)
    return prompts


def share(terms: Sequence[Term], view: View) -> np.ndarray:
    """The weighted share of the others that prompt, at each moment."""
    if not acting_on("weight", terms):
        prompts = prompting(terms, view)
        total = count_marked(prompts) if prompts.dtype == bool else np.einsum("ij->i", prompts)
        return (total / np.maximum(view.others, 1)).clip(0, 1)
    return np.einsum("ij,ij->i", weights(terms, view), prompting(terms, view)).clip(0, 1).astype(float)


def own_weights(terms: Iterable[Term], members: np.ndarray) -> np.ndarray:
    """The part of each member's weight that is its own, wherever it stands."""
    own = [term.factor(members) for term in acting_on("weight", terms) if term.measures == ("source",)]
    return math.prod(own, start=np.ones(len(members)))
