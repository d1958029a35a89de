"""Who weighs most, fitted beside distance. The replicates are animals or pairs, and not switches."""

from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from stopgo.estimate import Estimate
from stopgo.influence.choice import weight_slopes
from stopgo.influence.estimates import informed
from stopgo.influence.fit import Fit
from stopgo.influence.terms.near import Near
from stopgo.influence.terms.traits import Trait, Weight

_SOME = 1e-6  # of information: a replicate with less was never a neighbour that counted
_WIDE = 4.0  # times the usual distance between two animals: a first guess at a reach that is hardly felt


def weights_found(fit: Fit, warnings: list[str]) -> list[tuple[Weight, dict[str, dict[str, float]]]]:
    """Each with the parameters behind its ratio. A warning tells of any that the data cannot give."""
    traits = [term for term in fit.model.terms if isinstance(term, Trait)]
    if traits and not isinstance(fit.rule, Near) and (near := Near.variants(fit.risk)):
        fit = fit.refitted(fit.model.adding(Near(_WIDE * near[0].reach)))  # kin also keep close
    slope, rows = weight_slopes(fit, fit.use) if traits else np.empty(0), []
    for term in traits:
        unit, name = _units(fit, term), "animals" if term.of == "source" else "pairs"
        holds = slope**2 * fit.expected[:, None]
        held, score = _by(unit, holds), _by(unit, slope * fit.residual[:, None])
        known = held > _SOME
        freedom = int(known.sum()) - len(term.parameters()) - 1
        if freedom < 1 or not term.parameters() or not all(informed(fit, own) for own in term.parameters()):
            warnings.append(
                f"The data cannot show how much '{term.covariate}' makes a neighbour weigh for "
                f"{fit.risk.plural}. An animal must often have neighbours that "
                f"differ in it, it must not follow from another covariate, and there must be more {name} "
                "than levels."
            )
            continue
        # By moments: how far single animals, or pairs, differ beyond chance and beyond the covariate.
        variance = (
            max(0.0, np.sum(score[known] ** 2 / held[known]) - freedom) / held.sum() * known.sum() / freedom
        )
        degrees = min(freedom, max(1, int(fit.risk.span.max())))
        for k, (level, made_of) in enumerate(term.contrasts()):
            contrast = fit.contrast(made_of)
            along = fit.gradient.times(fit.information.solve(contrast)) * fit.expected * fit.beyond_sample
            error = np.sqrt(
                fit.standard_error(contrast) ** 2 + variance * np.sum(_by(unit, slope * along[:, None]) ** 2)
            )
            logs = contrast @ fit.values + stdtrit(degrees, 0.975) * error * np.array([0, -1, 1])
            with np.errstate(over="ignore"):  # per unit of a covariate whose whole range is minute
                ratio = Estimate(*np.exp(logs).tolist())
            own = known if level is None else _by(unit, holds * (term.seen(fit.risk.view) == k)) > _SOME
            row = Weight(term.covariate, term.of, level, ratio, int(own.sum()), freedom=degrees)
            bases = {"ratio": made_of} if any(made_of.values()) else {}
            if level is None:
                row = replace(row, sd=term.unit, ratio_per_sd=Estimate(*np.exp(logs * term.unit).tolist()))
                bases["ratio_per_sd"] = {key: weight * term.unit for key, weight in made_of.items()}
            rows.append((row, bases))
    return rows


def _units(fit: Fit, term: Trait) -> np.ndarray:
    """Which replicate each neighbour is at each moment. A pair is one, whichever of the two looks."""
    scene = fit.risk.scene
    seen = scene.individual[fit.risk.view.source]
    if term.of == "source":
        return seen
    own = fit.risk.individual[:, None]
    return np.maximum(own, seen) * (np.maximum(own, seen) - 1) // 2 + np.minimum(own, seen)


def _by(unit: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.bincount(unit.ravel(), values.ravel())
