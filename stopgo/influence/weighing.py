"""Who weighs most, fitted beside distance. The replicates are animals or pairs, and not switches."""

import numpy as np
from scipy.special import stdtrit

from stopgo.estimate import Estimate
from stopgo.influence.choice import weight_slopes
from stopgo.influence.estimates import informed
from stopgo.influence.fit import Fit
from stopgo.influence.terms.near import Near
from stopgo.influence.terms.traits import Trait, Weight

_WIDE = 4.0  # times the usual distance between two animals: a first guess at a reach that is hardly felt


def weights_found(fit: Fit, warnings: list[str]) -> list[tuple[Weight, dict[str, dict[str, float]]]]:
    """Each with the parameters behind its ratio. A warning tells of any that the data cannot give."""
    traits = [term for term in fit.model.terms if isinstance(term, Trait)]
    if traits and not isinstance(fit.rule, Near) and (near := Near.variants(fit.risk)):
        fit = fit.refitted(fit.model.adding(Near(_WIDE * near[0].reach)))  # kin also keep close
    slope, rows = weight_slopes(fit, fit.use) if traits else np.empty(0), []
    for term in traits:
        unit, name = _units(fit, term), "animals" if term.of == "source" else "pairs"
        held, score = (
            _by(unit, own) for own in (slope**2 * fit.expected[:, None], slope * fit.residual[:, None])
        )
        known = held > 1e-6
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
        for level, made_of in term.contrasts():
            contrast = fit.contrast(made_of)
            along = fit.gradient.times(fit.information.solve(contrast)) * fit.expected * fit.beyond_sample
            error = np.sqrt(
                fit.standard_error(contrast) ** 2 + variance * np.sum(_by(unit, slope * along[:, None]) ** 2)
            )
            margin = stdtrit(min(freedom, max(1, fit.risk.span.max())), 0.975) * error
            with np.errstate(over="ignore"):  # per unit of a covariate whose whole range is minute
                ratio = Estimate(*np.exp(contrast @ fit.values + margin * np.array([0, -1, 1])).tolist())
            row = Weight(term.covariate, term.of, level, ratio, int(known.sum()))
            rows.append((row, {"ratio": made_of} if any(made_of.values()) else {}))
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
