"""Which of a log's behaviours are told, and in what order."""

from collections.abc import Mapping
from itertools import combinations
from math import isclose

from stopgo.analysis.results import Results
from stopgo.analysis.results.prompting import BehaviourFigures, InfluenceFit
from stopgo.analysis.results.quality import Quality
from stopgo.influence.results import HEIGHTS, Finding, Prompting
from stopgo.narration.vocabulary import Switch, named
from stopgo.settings import InfluenceSettings
from stopgo.words import listed, quoted

MOST_SECTIONS = 10  # each has some ten figures, and a page must stay small enough to send
_SAME = 0.01  # of the time, and of the switches: the edges of the gaps differ a little


def fitted(results: Results) -> dict[str, InfluenceFit]:
    """In the order in which they were asked about."""
    each = results.influence.behaviours if results.influence else {}
    return {name: own for name, own in each.items() if own}


def mirrors(results: Results) -> dict[str, str]:
    """Each behaviour that only fills the time between the bouts of an earlier one, with that one."""
    return mirrors_among(results.quality, fitted(results))


def mirrors_among(quality: Quality, fits: Mapping[str, InfluenceFit | BehaviourFigures]) -> dict[str, str]:
    """The same, from the fits or from what the summary keeps of them."""
    shares = {own.name: own.share for own in quality.log.behaviours} if quality.log else {}
    return {
        second: first
        for first, second in combinations(fits, 2)
        if abs(shares[first] + shares[second] - 1) <= _SAME
        and _as_many(fits[first].start, fits[second].stop)
        and _as_many(fits[first].stop, fits[second].start)
    }


def told(results: Results) -> dict[str, InfluenceFit]:
    """Those that were fitted and mirror no other, from the highest rung down."""
    repeats = mirrors(results)
    each = [(name, own) for name, own in fitted(results).items() if name not in repeats]
    return dict(sorted(each, key=lambda pair: -height(pair[1])))


def every_kind(results: Results) -> dict[Switch, Prompting]:
    """The switches of tracks, or those of every behaviour that is told."""
    fits = told(results).values() if results.quality.log else [results.influence]
    return {kind: own for fit in fits for kind, own in named(fit).items()}


def height(fit: InfluenceFit) -> int:
    """That of the highest rung, of prompting or of holding back."""
    return max(HEIGHTS.index(own.rung) for own in fit.kinds.values())


def places(results: Results) -> dict[str, int]:
    """A number for each behaviour of the log. It stands for the name in files and links."""
    log = results.quality.log
    return {own.name: place for place, own in enumerate(log.behaviours, 1)} if log else {}


def sections(results: Results) -> dict[str, str]:
    """The behaviours that have a section of the report, each with its address."""
    place = places(results)
    return {name: f"behaviour-{place[name]}" for name in list(told(results))[:MOST_SECTIONS]}


def untold(results: Results, settings: InfluenceSettings) -> list[str]:
    """Sentences that name, once, each behaviour which has no answer of its own."""
    if not (results.influence and results.quality.log):
        return []
    asked = results.influence.behaviours
    said = [
        f"“{mirror}” fills the rest of the time, so it only mirrors “{name}”: to begin one is to end the "
        "other."
        for mirror, name in mirrors(results).items()
    ]
    if unfitted := [name for name, own in asked.items() if not own]:
        said.append(f"{listed(quoted(unfitted))} could not be fitted: the warnings say why.")
    if rest := listed(quoted(own.name for own in results.quality.log.behaviours if own.name not in asked)):
        said.append(
            f"You did not ask about {rest}."
            if settings.behaviours
            else f"With under {settings.min_switches} bouts, {rest} had too few to be asked about."
        )
    return said


def _as_many(one: Finding | None, other: Finding | None) -> bool:
    return isclose(one.switches, other.switches, rel_tol=_SAME) if one and other else one is other
