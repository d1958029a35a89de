"""What to be careful of, in plain words."""

from collections.abc import Iterator

from stopgo.analysis.outcome import Caution
from stopgo.analysis.paper.distances import missed_distances, observed_pulses
from stopgo.analysis.paper.estimates import gather_estimates
from stopgo.analysis.results import Results
from stopgo.narration.behaviours import every_kind
from stopgo.narration.samples import sampled
from stopgo.words import count, listed


def cautions(results: Results) -> Iterator[Caution]:
    """In the order of the analysis."""
    quality, gait, feed = results.quality, results.gait, results.feed
    for warning in quality.warnings[:2]:
        yield Caution(warning, "quality")
    if feed and feed.source == "file":
        yield Caution("The predictions use a parameters file, not estimates from this study.", "predictions")
    if not (gait or quality.log):
        return
    if gait and not gait.two_modes:
        yield Caution(
            "Speed does not split into stopped and walking by itself: everything rests on the values set "
            "by hand.",
            "states",
        )
    elif results.states.warnings:
        yield Caution(results.states.warnings[0], "states")
    for warning in results.influence.warnings[:2] if results.influence else ():
        yield Caution(warning, "influence")
    if sample := sampled(every_kind(results)):
        yield Caution(sample, "influence")
    if len(quality.groups) == 1 and (results.influence or results.likelihood):
        yield Caution("There is one group, so the results describe it alone, not its species.", "quality")
    if results.counts.warnings:
        yield Caution(results.counts.warnings[0], "events")
    if results.paced_gait:
        yield from _of_estimates(results)
        yield from _of_predictions(results)
    if results.counts.excluded or quality.left_out:
        left = [(len(quality.left_out), "group or animal", "groups or animals")]
        left += [(len(results.counts.excluded), "event", "events")]
        yield Caution(
            f"Left out: {listed(count(*each) for each in left if each[0])}.",
            "quality" if quality.left_out else "events",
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
    if sweep and (shaky := [name for name, (held, tried) in sweep.robustness.items() if held < tried]):
        yield Caution(
            f"In the paper's model, another threshold or smoothing can change the answer on {listed(shaky)}.",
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
