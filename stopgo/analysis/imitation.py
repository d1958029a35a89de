"""Which rule of imitation within the paper's model is chosen: the one place where that is decided."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stopgo.analysis.likelihood import gamma_bias
from stopgo.analysis.outcome import NoEstimate, Result, attempt, need
from stopgo.analysis.results import Study
from stopgo.inference.by_likelihood.comparison import Comparison, compare_models
from stopgo.inference.synchrony import Synchrony, measure_synchrony
from stopgo.model.rules import AS_IN_THE_PAPER, INDEPENDENT, MODELS, PAPERS_RULE
from stopgo.tracks import Bout

TIE = 0.01  # in log likelihood; with pairs alone, two of the models are the same
_SIGN = 0.05  # p value of the time-shift test


@dataclass(frozen=True)
class Imitation(Comparison, Result):
    """The comparison of rules, held to the time-shift test.

    A rule can beat independent animals only because each animal has a memory of its own, which that test
    keeps. So where the test finds nothing, no imitation is `found`, and the `ranking` is `overruled`.
    """

    synchrony: Synchrony | None
    overruled: bool = False

    @property
    def together(self) -> bool:
        """Whether the animals walk at the same times more than by chance."""
        return self.synchrony is not None and self.synchrony.p_value < _SIGN

    @property
    def kinds(self) -> list[str]:
        """Which of "start" and "stop" are imitated."""
        return list(self.imitation.loc[self.imitation["found"], "kind"]) if self.together else []

    @property
    def rivals(self) -> list[str]:
        """The models that cannot be told from the best, best first."""
        return [row.model for row in self.ranking.itertuples() if not clearly_worse(row.behind, row.se)]

    @property
    def allows_papers_rule(self) -> bool:
        """Whether the paper's rule, with or without inhibition, is among those."""
        return bool(set(self.rivals) & set(AS_IN_THE_PAPER))


def clearly_worse(behind: float, se: float) -> bool:
    """Whether a model is two standard errors behind the best, and not by rounding alone."""
    return behind > max(2 * se, TIE)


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
