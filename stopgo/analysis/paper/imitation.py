"""Which rule of imitation within the paper's model is chosen: the one place where that is decided."""

from collections.abc import Sequence
from dataclasses import replace

from stopgo.analysis.outcome import NoEstimate, attempt, need
from stopgo.analysis.paper.likelihood import gamma_bias
from stopgo.analysis.results import Study
from stopgo.analysis.results.verdicts import Imitation
from stopgo.inference.by_likelihood.comparison import compare_models
from stopgo.inference.synchrony import measure_synchrony
from stopgo.model.rules import AS_IN_THE_PAPER, INDEPENDENT, MODELS, PAPERS_RULE
from stopgo.record.bouts import Bout


def compare(study: Study) -> Imitation:
    """Rank the rules of imitation on held-out data."""
    need(study.paced_gait)
    settings = study.settings
    least, permutations = settings.likelihood.min_switches, settings.checks.permutations
    return judge_imitation(study.bouts, least, gamma_bias(study), permutations, settings.seed)


def judge_imitation(
    bouts: Sequence[Bout], min_switches: int, bias: Sequence[float], permutations: int, seed: int
) -> Imitation:
    """Raises NotEstimable if there are too few switches."""
    comparison = compare_models(bouts, min_switches, bias)
    synchrony = attempt(measure_synchrony, bouts, permutations, seed)
    verdict = Imitation(**vars(comparison), synchrony=synchrony or None)
    if MODELS[verdict.chosen].imitates and not verdict.together:
        unfound = verdict.imitation.assign(found=False)
        verdict = replace(verdict, chosen=INDEPENDENT.name, imitation=unfound, overruled=True)
    untested = [synchrony.reason] if isinstance(synchrony, NoEstimate) else []
    return replace(verdict, warnings=[*untested, *filter(None, [_warning(verdict)])])


def _warning(verdict: Imitation) -> str | None:
    rule = MODELS[verdict.chosen]
    if not rule.imitates:
        cause = (
            "A rule of imitation predicts the switches better than independent animals do, but the "
            "time-shift test does not find that they walk at the same times. Animals with a memory or a pace "
            "of their own would do the same."
            if verdict.overruled
            else "No rule of imitation predicts the switches better than independent animals do."
        )
        return f"{cause} Do not read alpha, beta and gamma, or the simulations, as signs of imitation."
    if rule.name in AS_IN_THE_PAPER:
        return None
    doubt = ", though the gap could be chance" * (PAPERS_RULE.name in verdict.rivals)
    blur = " Position errors that muddle the order would do that too." * (not rule.needs_order)
    return (
        f"The paper's ahead/behind rule is not the best here: the rule that they {rule.in_short} predicts "
        f"the switches better{doubt}.{blur} The estimates and simulations still use the paper's rule."
    )
