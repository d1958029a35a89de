"""What to be careful of, in plain words."""

from collections.abc import Iterator
from dataclasses import replace

from stopgo.analysis.outcome import THREATS, Caution
from stopgo.analysis.paper.distances import missed_distances, observed_pulses
from stopgo.analysis.paper.estimates import gather_estimates
from stopgo.analysis.results import Results
from stopgo.narration import firmness
from stopgo.narration.behaviours import every_kind
from stopgo.narration.logs import shown_limits
from stopgo.narration.merging import merged
from stopgo.narration.prompts import fatal_faults
from stopgo.narration.samples import sampled
from stopgo.narration.warned import by_threat
from stopgo.words import count, listed

_MOST_OF_THE_REST = 2  # of the warnings on the data, and of those on details; no graver one is ever left off
# The sweep's conclusions, which are not those of the ladder of evidence.
SWEPT = {
    "imitation of starts": "whether the others help to predict starts",
    "imitation of stops": "whether the others help to predict stops",
    "the best rule": "which of its rules is best",
}


def cautions(results: Results) -> Iterator[Caution]:
    """Those that threaten the answer most come first. The paper's model has its own."""
    told = _in_the_answers(results)
    found = [own for own in _every_caution(results) if not own.text.endswith(told)]
    firm, left_off = {own.text for own in results.artefacts}, 0
    for threat in THREATS:
        sections = {own.text: own.section for own in reversed(found) if own.threat == threat}
        alike = [own.text for own in found if own.threat == threat]
        found = [own for own in found if own.text not in sections]
        room = _MOST_OF_THE_REST if threat in ("data", "detail") else len(alike)
        for text in merged(alike, 1):
            room -= text not in firm
            if room < 0 and text not in firm:
                left_off += 1
            else:
                yield Caution(text, next(sections[own] for own in alike if text.startswith(own)), threat)
    if left_off:
        yield Caution(f"The report lists {count(left_off, 'more warning')}.", "provenance")


def paper_cautions(results: Results) -> Iterator[Caution]:
    """Those that bear on the paper's model alone."""
    found = [Caution(warning, "events") for warning in results.counts.warnings[:1]]
    if results.feed and results.feed.source == "file":
        found.append(
            Caution("The predictions use a parameters file, not estimates from this study.", "predictions")
        )
    if results.paced_gait:
        found += [*_of_estimates(results), *_of_predictions(results)]
    return (replace(own, threat="paper") for own in found)


def _in_the_answers(results: Results) -> tuple[str, ...]:
    """The reasons for a ceiling that an answer gives."""
    if not (kinds := every_kind(results)):
        return tuple(fatal_faults(results))
    shown = shown_limits(kinds) if results.quality.log else firmness.limits(kinds)
    return tuple(
        own.ceiling.reason
        for kind, own in kinds.items()
        if own.ceiling and any(text.startswith(firmness.limits({kind: own})[0]) for text in shown)
    )


def _every_caution(results: Results) -> Iterator[Caution]:
    """Within one threat, the gravest first."""
    quality, states, gait = results.quality, results.states, results.gait
    faults = {own.text for own in results.artefacts}
    for section, artefacts in ("quality", quality.artefacts), ("states", states.artefacts):
        yield from (Caution(own.text, section, "verdict" if own.ceiling else "data") for own in artefacts)
    yield from (Caution(text, "quality", "data") for text in quality.warnings if text not in faults)
    if not (gait or quality.log):
        return
    doubts = [text for text in states.warnings if text not in faults]
    yield from (Caution(text, "states", "data" if k else "verdict") for k, text in enumerate(doubts))
    for threat, warnings in (by_threat(results.influence) if results.influence else {}).items():
        yield from (Caution(text, "influence", threat) for text in warnings)
    if sample := sampled(every_kind(results)):
        yield Caution(sample, "influence", "scope")
    if len(quality.groups) == 1 and (results.influence or results.likelihood):
        yield Caution(
            "There is one group, so the results describe it alone, not its species.", "quality", "scope"
        )
    if results.counts.excluded or quality.left_out:
        left = [(len(quality.left_out), "group or animal", "groups or animals")]
        left += [(len(results.counts.excluded), "event", "events")]
        yield Caution(
            f"Left out: {listed(count(*each) for each in left if each[0])}.",
            "quality" if quality.left_out else "events",
            "scope",
        )


def _of_estimates(results: Results) -> Iterator[Caution]:
    likelihood, sweep, feed = results.likelihood, results.sweep, results.feed
    if likelihood and not likelihood.correction.applied:
        yield Caution(
            "The paper's parameters are not corrected for the blur of tracking, and may be well off.",
            "likelihood",
        )
    if likelihood and likelihood.at_prior:
        yield Caution(
            f"The data say too little about {len(likelihood.at_prior)} of the paper's 8 parameters "
            "to estimate them.",
            "likelihood",
        )
    if sweep and (shaky := [SWEPT[name] for name, (held, tried) in sweep.robustness.items() if held < tried]):
        yield Caution(
            f"In the paper's model, another threshold or smoothing can change {listed(shaky)}.",
            "sweep",
        )
    if not feed:
        yield Caution(
            "The data do not give all the paper's parameters, so its model was not simulated.", "predictions"
        )
    elif feed.source == "likelihood" and (feed.passed_over or not feed.others.get("regression", True)):
        yield Caution(
            "The paper's own method could not give a usable set of parameters, so its model is fitted to "
            "every start and stop instead.",
            "paper",
        )
    if results.regression and results.regression.doubts:
        yield Caution("The estimates by the paper's own method rest on few measured rates.", "paper")
    if apart := gather_estimates(results).disagreements:
        yield Caution(f"The two methods of estimation disagree on {count(len(apart), 'parameter')}.", "paper")


def _of_predictions(results: Results) -> Iterator[Caution]:
    if not (feed := results.feed):
        return
    if missed := missed_distances(results):
        by = " by the paper's own method" * (feed.source == "regression")
        yield Caution(
            f"The predictions{by} miss the distance covered by groups of "
            f"{listed(each.size for each in missed)}: do not rely on them.",
            "predictions",
        )
    if any(len(own.stable) > 1 for own in observed_pulses(results)) and not feed.at_prior:
        yield Caution("In the model, such groups can settle into either slow or fast travel.", "pulse")
