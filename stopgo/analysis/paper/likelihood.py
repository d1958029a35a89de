"""The estimates from every individual switch, before and after the correction for observation."""

from stopgo.analysis.data.sizes import true_sizes
from stopgo.analysis.outcome import Correction, NoEstimate, attempt, need
from stopgo.analysis.results import Results, Study
from stopgo.analysis.results.fits import LikelihoodFit
from stopgo.inference.by_likelihood.correction import correct_likelihood
from stopgo.inference.by_likelihood.likelihood import Likelihood, fit_likelihood
from stopgo.inference.by_likelihood.observation import Observer

_TURNED_OFF = NoEstimate(
    "The likelihood is not corrected for frame rate, smoothing and noise (likelihood.correct is off), and "
    "may be off by 30 % or more."
)


def fit_switches(study: Study) -> LikelihoodFit:
    """Fit all eight rates, and correct for how they were observed."""
    gait, settings = need(study.paced_gait), study.settings
    fit = fit_likelihood(study.bouts, settings.likelihood, settings.seed)
    sizes = true_sizes(study, settings)
    corrected: Likelihood | NoEstimate = _TURNED_OFF
    if settings.likelihood.correct:
        observer = Observer(study.bouts, gait, study.noise, settings.seed, sizes)
        corrected = attempt(correct_likelihood, fit, observer, settings.seed)
    final, failure = corrected or fit, corrected.reason if isinstance(corrected, NoEstimate) else None
    warnings = [failure] if failure else []
    if sizes:
        warnings.append(
            "The paper's model could not be corrected for the untracked animals."
            if failure
            else "Of the paper's model, only the corrected likelihood and its checks allow for the untracked "
            "animals. The regression, calibration and predictions take the tracked for the whole group."
        )
    if fit.at_prior:
        warnings.append(
            f"The data leave {', '.join(fit.at_prior)} at the prior, so no estimate is given. That happens "
            "with small groups of one size, and where animals hardly imitate. Groups of other sizes would "
            "help."
        )
    return LikelihoodFit(
        estimates=final.estimates,
        uncorrected=fit.estimates,
        correction=Correction(not failure, failure),
        at_prior=list(fit.at_prior),
        widening=fit.widening,
        convergence=fit.convergence,
        cells=fit.cells,
        gamma_bias=final.gamma_bias,
        apparent=fit.parameters(gait.walking_speed, fit.mode),
        draws={name: column.to_numpy() for name, column in final.draws.items()},
        uncorrected_draws={name: column.to_numpy() for name, column in fit.draws.items()},
        warnings=warnings,
    )


def gamma_bias(results: Results) -> tuple[float, float]:
    """How much inhibition observation alone makes appear, for starts and for stops, where that is known."""
    return results.likelihood.gamma_bias if results.likelihood else (0.0, 0.0)
