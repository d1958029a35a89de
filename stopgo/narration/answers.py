"""The first screen: each question that a reader brings, answered in plain words."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stopgo.analysis.outcome import Answer, NoEstimate
from stopgo.analysis.results import Results
from stopgo.analysis.results.prompting import HerdChecks, InfluenceFit
from stopgo.analysis.results.reported import as_reported
from stopgo.estimate import Estimate
from stopgo.model.rates import switch_rate
from stopgo.model.rules import AS_IN_THE_PAPER, MODELS
from stopgo.narration import behaviours, samples
from stopgo.narration.logs import log_answers, what_was_logged
from stopgo.narration.prompts import cannot_tell, followed, prompt_answers, why_not
from stopgo.narration.vocabulary import named
from stopgo.settings import Settings
from stopgo.words import count, listed, number, percent, quoted, span

# What each check is about, in the reader's words.
_ASPECTS = {
    "departures": "how often the whole group sets off",
    "stops": "how often the whole group stops",
    "aborted": "false starts",
    "departure_duration": "how long setting off takes",
    "stop_duration": "how long stopping takes",
    "walk_duration": "the length of walks",
    "rest_duration": "the length of rests",
    "moving_fraction": "the time spent walking",
    "distance": "the distance covered",
    "spread": "how far apart animals are",
    "start_residuals": "the timing of starts",
    "stop_residuals": "the timing of stops",
}
_FEW_MISSES = 0.2  # of the checks
_FROM_THE_BEST = ("yes", "mixed", "no")
_THE_PAPER = "It is the sheep model of Azaïs and others (2018); no other answer rests on it."


class _Act(NamedTuple):
    who: str
    does: str
    prompt: str
    suffix: str


_ACTS = {
    "start": _Act("a standing animal", "set off", "walking ahead", "A"),
    "stop": _Act("a walker", "stop", "standing behind", "I"),
}


def answers(results: Results, settings: Settings | None = None) -> list[Answer]:
    """Those that the study allows, and one that says why not if it allows none.

    The `settings` are by default those in the study's summary.
    """
    results = as_reported(results)
    # A herd that copies a faulty recording tells nothing, whether it fits or not.
    checked = not cannot_tell(behaviours.every_kind(results))
    if results.quality.log:
        untold = behaviours.untold(results, (settings or results.summary.provenance.settings).influence)
        return [
            _logged(results, untold),
            *log_answers(results),
            *(_groups_fit(results) if checked else ()),
            _paper_on_log(results),
        ]
    if isinstance(gait := results.gait, NoEstimate):
        headline = "No: standing and walking cannot be told apart."
        return [
            _analysed(results),
            Answer("Can the model be used?", headline, why_not(results, gait), "no", "states"),
        ]
    papers = fit(results)
    if lack := results.states.no_pace:
        papers = Answer("Can the paper's model be used?", "No.", lack, "none", "states")
    papers = replace(papers, detail=f"{_THE_PAPER} {papers.detail}".strip())
    return [_analysed(results), *prompt_answers(results), *(herd_fit(results) if checked else ()), papers]


def within_paper(results: Results) -> list[Answer]:
    """What the paper's model makes of imitation, where the evidence does not point to something else."""
    return list(filter(None, [_strength(results), _rule(results)])) if followed(results.influence) else []


def _who(results: Results, recorded: str, seconds: float) -> str:
    groups, sizes = results.quality.groups, results.quality.sizes
    of = listed(sizes).replace(" and ", " or ") if len(sizes) < 6 else f"{sizes[0]} to {sizes[-1]}"
    alone = sizes == [1] and len(groups) == 1
    who = "One animal" if alone else f"{count(len(groups), 'group')} of {of} animals"
    return f"{who}, {recorded} for {span(seconds)}{' in all' * (len(groups) > 1)}."


def _logged(results: Results, untold: list[str]) -> Answer:
    headline = _who(results, "logged", sum(own.duration for own in results.quality.groups))
    return Answer(
        "What was analysed?", headline, " ".join([what_was_logged(results), *untold]), "plain", "log"
    )


def _paper_on_log(results: Results) -> Answer:
    regression = results.regression
    done = "events and regression" if regression and regression.fits else "events"
    detail = (
        f"{_THE_PAPER} Its {done} are those of “{results.counts.behaviour}”. Its stages that need "
        "a path are left out."
    )
    return Answer("And the paper's model?", "", detail, "none", "events")


def _analysed(results: Results) -> Answer:
    groups, states = results.quality.groups, results.states
    time = results.travel["duration"].sum() if len(results.travel) else sum(own.duration for own in groups)
    detail = ""
    if states.gait:
        events = sum(row.complete for row in results.counts.by_size if row.kind == "departure")
        detail = (
            f"Walking took {percent(states.moving_fraction)} of the time, at about "
            f"{number(states.gait.walking_speed, 2)} m/s. There were "
            f"{count(states.starts, 'individual start')} and {count(events, 'collective departure')}."
        )
    return Answer("What was analysed?", _who(results, "tracked", time), detail, "plain", "quality")


def _strength(results: Results) -> Answer | None:
    likelihood, verdict, checks = results.likelihood, results.comparison, results.checks
    if not likelihood or not verdict:
        return None
    cells = likelihood.cells
    counts = cells.groupby("size")["count"].sum()
    sizes = counts.index[counts >= 0.05 * counts.max()]
    size, sentences = int(sizes[len(sizes) // 2]), []
    for kind in (own.kind for own in followed(results.influence) if own.kind in verdict.kinds):
        act = _ACTS[kind]
        own = cells[(cells["kind"] == kind) & (cells["size"] == size) & (cells["stimulus"] > 0)]
        if not own["count"].any() or any(name.startswith(f"mu_{act.suffix}") for name in likelihood.at_prior):
            continue
        # In a herd one animal more makes little difference, so take the number that usually prompts a switch.
        others = 1 if size < 10 else int(np.median(own["stimulus"].repeat(own["count"])))
        factor = prompted_factor(likelihood.draws, kind, others, size)
        sentences.append(
            f"{act.who} is {number(factor.median, 2)} times as likely to {act.does} with "
            f"{'one' if others == 1 else others} {act.prompt} as with none "
            f"(95\u00a0% interval: {number(factor.low, 2)} to {number(factor.high, 2)})."
        )
    if not sentences:
        return None
    rest = [sentence.capitalize() for sentence in sentences[1:]]
    if checks and not checks.fits:
        rest.append("These figures are rough, since the model does not fit.")
    first = f"At any moment in a group of {size}, {sentences[0]}"
    return Answer("How strongly, in its terms?", "", " ".join([first, *rest]), "plain", "likelihood")


def prompted_factor(draws: Mapping[str, np.ndarray], kind: str, stimulus: int, size: int) -> Estimate:
    """The rate of a `kind` of switch with `stimulus` animals prompting it, over the rate with none."""
    suffix = _ACTS[kind].suffix
    mu = draws[f"mu_{suffix}"] if f"mu_{suffix}" in draws else draws["mu_I_star"] / size
    alpha, beta, gamma = (draws[f"{name}_{suffix}"] for name in ("alpha", "beta", "gamma"))
    return Estimate.of(switch_rate(mu, alpha, beta, gamma, stimulus, size) / mu)


def _rule(results: Results) -> Answer | None:
    verdict = results.comparison
    if not verdict or not verdict.together or not MODELS[verdict.chosen].imitates:
        return None
    close = [MODELS[name] for name in verdict.rivals]
    best, others = close[0], [rule for rule in close if rule.name not in AS_IN_THE_PAPER]
    if not others:
        headline, tone = f"As in the paper: they {best.in_short}.", "yes"
        detail = "That beats the other rules tried."
    elif best.name in AS_IN_THE_PAPER:
        headline, tone = "The data cannot settle it.", "mixed"
        detail = (
            f"The paper's rule comes first (they {best.in_short}), but it may as well be that they "
            f"{others[0].in_short}."
        )
    elif verdict.allows_papers_rule:
        headline, tone = "The data cannot settle it.", "mixed"
        detail = (
            f"The best guess is that they {best.in_short}. The paper's rule (follow those ahead, wait for "
            "those behind) does less well, but the gap could be chance."
        )
    else:
        headline, tone = "Not as in the paper.", "no"
        detail = f"The best rule is that they {best.in_short}. The paper's ahead/behind rule is clearly worse"
        detail += ", but which rule they do follow is not settled." if len(close) > 1 else "."
    if not best.needs_order:
        detail += " Position errors as large as the gaps between animals would also favour that rule."
    return Answer("Whom do they follow, of its rules?", headline, detail, tone, "rules")


def herd_fit(results: Results) -> list[Answer]:
    """Whether herds simulated from who prompts whom look like this one, if any could be."""
    return [_herd(results.herd_checks, results.influence)] if results.herd_checks else []


def _groups_fit(results: Results) -> list[Answer]:
    """The same for a log. Each behaviour is simulated alone, and the worst sets the tone."""
    told, section = behaviours.told(results), behaviours.sections(results)
    checked = results.herd_checks.behaviours if results.herd_checks else {}
    each = {name: _herd(checks, fit) for name, fit in told.items() if (checks := checked.get(name))}
    if not each:
        return []
    name = max(each, key=lambda name: _FROM_THE_BEST.index(each[name].tone))
    worst, verdicts = each[name], {name: own.headline for name, own in each.items()}
    if len(told) == 1:
        headline, said = worst.headline, [worst.detail]
    else:
        headline = " ".join(
            f"{verdict[:-1]}{',' * (',' in verdict)} for "
            f"{listed(quoted(name for name in verdicts if verdicts[name] == verdict), 4)}."
            for verdict in dict.fromkeys(verdicts.values())
        )
        said = [f"For “{name}”, i{worst.detail[1:]}"] * (worst.tone != "yes")
    if unchecked := [name for name in told if name not in each]:
        said.append(f"It could not be checked for {listed(quoted(unchecked), 4)}.")
    detail = " ".join([*said, samples.repeated(told.values())]).strip()
    return [Answer(worst.question, headline, detail, worst.tone, section.get(name, "influence"))]


def _herd(checks: HerdChecks, influence: InfluenceFit | NoEstimate) -> Answer:
    ok, doubtful, fails = (checks.labels(verdict) for verdict in ("ok", "doubtful", "fails"))
    made = len(ok + doubtful + fails)
    if fails:
        headline, tone = (
            ("Not in every respect.", "mixed") if len(fails) <= _FEW_MISSES * made else ("No.", "no")
        )
        detail = f"It fails {len(fails)} of {made} checks: {listed(fails, 4)}."
        detail += _as_observed(influence, in_figures=tone == "no")
    else:
        partly = len(doubtful) > _FEW_MISSES * made
        headline, tone = ("Roughly.", "mixed") if partly else ("Yes, as far as these data can show.", "yes")
        detail = f"It matches in {len(ok)} of {made} checks"
        detail += f", and narrowly misses: {listed(doubtful, 4)}." if doubtful else "."
    return Answer("Does a simulated herd behave like this one?", headline, detail, tone, "herd")


def _as_observed(influence: InfluenceFit | NoEstimate, in_figures: bool) -> str:
    """The strengths that owe nothing to a herd which does not fit."""
    seen = listed(
        f"{number(own.uncorrected.strength.median, 2)} for {kind.noun}s"
        for kind, own in named(influence).items()
        if own.uncorrected
    )
    if in_figures:
        return (
            seen and f" So its correction for observation is set aside: as observed, the strength is {seen}."
        )
    return seen and " So the figures above are as observed, and not corrected by it."


def fit(results: Results) -> Answer:
    """Whether studies simulated from the fit look like this one."""
    question = "Does the paper's model fit?"
    if not (checks := results.checks):
        return Answer(question, "It could not be checked.", "", "none", "fit")
    ok, doubtful, fails = ([_ASPECTS[name] for name in checks.named(v)] for v in ("ok", "doubtful", "fails"))
    made = len(ok + doubtful + fails)
    if fails:
        detail = f"It fails {len(fails)} of {made} checks: {listed(fails, 5)}."
        return Answer(question, "No. Take it as a rough description.", detail, "no", "fit")
    detail = f"Simulated animals match these in {len(ok)} of {made} checks"
    detail += f", and narrowly miss {listed(doubtful, 4)}." if doubtful else "."
    detail += " With so few starts, only a gross misfit would show." * (results.states.starts < 200)
    if len(doubtful) > 2:
        return Answer(question, "Roughly.", detail, "mixed", "fit")
    return Answer(question, "Yes, as far as these data can show.", detail, "yes", "fit")
