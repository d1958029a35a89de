"""The density equations with the study's parameters: the run in time, the steady pulse, and coexistence."""

import numpy as np

from stopgo.analysis.outcome import NoEstimate, attempt, need
from stopgo.analysis.paper.simulation import sizes_to_predict, typical_size
from stopgo.analysis.results import Study
from stopgo.analysis.results.fits import Candidate
from stopgo.analysis.results.predictions import Coexistence, Densities, DensityRun, Outline
from stopgo.errors import NotEstimable
from stopgo.inference.predicting.effort import travel_by_size
from stopgo.inference.predicting.predictions import predict_pulse
from stopgo.model import Parameters, Profile, coexistence_map, solve_density

# The equations need the rate law between whole animals; smaller groups fix it at too few points.
_LEAST_SIZE = 4


def solve(study: Study) -> Densities:
    """Solve the density equations, and find their steady pulse."""
    feed, sizes = need(study.feed), travel_by_size(study.continuous_travel)
    parameters, observed = feed.parameters, sorted(map(int, sizes["size"]))

    def determined(own: Candidate) -> bool:
        return not own.at_prior or max(observed) >= _LEAST_SIZE

    if not determined(feed):
        raise NotEstimable(
            f"The density equations need {', '.join(feed.at_prior)}, which groups this small do not "
            f"determine. Groups of {_LEAST_SIZE} or more would."
        )
    pulses = [
        predict_pulse(parameters, n, feed.draws if n in observed else ())
        for n in sizes_to_predict(sizes, feed)
    ]
    others = {
        method: [predict_pulse(own.parameters, n) for n in observed]
        for method, own in feed.others.items()
        if own and determined(own)
    }
    stable = {pulse.size: len(pulse.stable) for pulse in pulses if pulse.size in observed}
    warnings = []
    if several := [str(n) for n, count in stable.items() if count > 1]:
        warnings.append(
            f"A slow and a fast pulse coexist for groups of {', '.join(several)}: in the density equations, "
            "which one a group settles into depends on how it starts. The figures show the slow one."
        )
    if none := [str(n) for n, count in stable.items() if count == 0]:
        warnings.append(
            f"These parameters give no stable pulse for groups of {', '.join(none)}: the density spreads out."
        )
    size, duration = typical_size(sizes)
    run = attempt(_run, parameters, size, duration)
    if isinstance(run, NoEstimate):
        run = NoEstimate(f"The density equations could not be solved in time: {run.reason}")
        warnings.append(run.reason)
    alpha_A = parameters.alpha_A * np.geomspace(1 / 8, 8, 21)
    beta = np.linspace(0.1, max(1.6, 1.2 * parameters.beta_A, 1.2 * parameters.beta_I), 21)
    counts = coexistence_map(parameters, size, {"alpha_A": alpha_A, "beta": beta})
    return Densities(pulses, run, Coexistence(size, alpha_A, beta, counts), others, warnings=warnings)


def _run(parameters: Parameters, size: int, duration: float) -> DensityRun:
    end = solve_density(parameters, size, duration, snapshots=np.linspace(0, duration, 10)[:-1])
    profiles = [_outline(profile) for profile in (*end.snapshots, end)]
    return DensityRun(
        size, duration, end.moving_fraction, end.peak, end.sd, end.skew, end.mass, end.distance, profiles
    )


def _outline(profile: Profile) -> Outline:
    (visible,) = np.nonzero(profile.density > 1e-4 * profile.density.max())
    kept = slice(max(0, visible[0] - 1), visible[-1] + 2, max(1, (visible[-1] - visible[0]) // 300))
    return Outline(profile.time, profile.centre, profile.x[kept], profile.stopped[kept], profile.moving[kept])
