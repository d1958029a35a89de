"""What the settings and the side tables ask of the model, made ready for a scene."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from stopgo.influence.covariates import Covariate, estimable, make_covariates
from stopgo.influence.noted import cue_terms, imposed_terms, usable_cues, without_imposed
from stopgo.influence.relations import source_terms, tie_terms
from stopgo.influence.risk import AtRisk, Scales
from stopgo.influence.scene import Scene
from stopgo.influence.selection import Variant
from stopgo.influence.terms import BUILT_IN, Term
from stopgo.influence.terms.cues import Cued, Imposed
from stopgo.influence.terms.share import acting_on
from stopgo.influence.terms.traits import Trait
from stopgo.influence.unknowns import Unknowns
from stopgo.settings import InfluenceSettings


@dataclass(frozen=True)
class Asked:
    """In the `scene`, no switch that was `imposed` is a response."""

    scene: Scene
    settings: InfluenceSettings
    covariates: list[Covariate]
    traits: list[Trait]
    cues: list[Cued]
    imposed: dict[str, Imposed]

    def unknowns(
        self, risk: AtRisk, scales: Scales, own: Sequence[Term], warnings: list[str]
    ) -> tuple[Unknowns, list[Variant]]:
        """With every term that was named, a user's `own` too; and the variants that are looked for."""
        kind = "stop" if risk.moving else "start"
        covariates, left_out = estimable(self.covariates, risk)
        warnings += left_out
        named: list[Term] = [*own, *self.traits, *filter(None, [self.imposed.get(kind)])]
        for cue in self.cues:
            if knotted := cue.knotted(risk):
                named.append(knotted)
            else:
                warnings.append(
                    f"Too few {risk.plural} follow the cues '{cue.kind}' to fit a response, so "
                    "the evidence does not allow for them. Note more of them, or give several kinds one name."
                )
        # A user's own term on a measure takes the place of the built-in one.
        taken = {name for term in acting_on("rate", own) for name in term.measures}
        taken |= {"number"} if "others" in taken else set()
        forms = [form for form in BUILT_IN if form.key in self.settings.look_for]
        variants: list[Variant] = [
            terms for form in forms for terms in form.variants(risk, covariates) if terms[0].slot not in taken
        ]
        spare = [term for terms in variants for term in terms]
        hours: dict[str, Sequence[float]] | None = None if self.settings.routine else {}
        return Unknowns(risk, scales, covariates, named, spare=spare, hours=hours), variants


def gather(
    scene: Scene,
    scales: Scales,
    settings: InfluenceSettings,
    covariates: pd.DataFrame | None,
    ties: pd.DataFrame | None,
    cues: pd.DataFrame | None,
    warnings: list[str],
) -> Asked:
    """Whatever cannot be used is left out, with a warning."""
    noted, imposed = [], {}
    if cues is not None and len(cues):
        cues = usable_cues(scene, cues, warnings)
        noted, imposed = cue_terms(scene, cues), imposed_terms(scene, cues, scales, warnings)
    known, left_out = ([], []) if covariates is None else make_covariates(scene, covariates)
    warnings += left_out
    traits = source_terms(scene, [own for own in known if own.name in settings.sources])
    traits += tie_terms(scene, ties, warnings) if ties is not None and len(ties) else []
    for term in [own for own in traits if not own.varies]:
        warnings.append(f"The {term.of} '{term.covariate}' is the same for all, and is left out.")
        traits.remove(term)
    scene = without_imposed(scene, imposed.values(), scales)
    return Asked(scene, settings, responders(known, settings), traits, noted, imposed)


def responders(known: Sequence[Covariate], settings: InfluenceSettings) -> list[Covariate]:
    """Less those that are named only as sources."""
    return [own for own in known if own.name in settings.covariates or own.name not in settings.sources]
