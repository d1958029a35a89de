"""Whether studies simulated from the fit look like the real one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stopgo.analysis.batches import numbers_in, parts
from stopgo.analysis.data.sizes import real_record
from stopgo.analysis.outcome import attempt, need
from stopgo.analysis.results import Study
from stopgo.analysis.results.verdicts import FitChecks
from stopgo.inference.by_likelihood.observation import Observer
from stopgo.inference.predicting import predictive
from stopgo.inference.predicting.effort import as_parameters
from stopgo.observation.stretches import sample_stretches, unbroken_stretches


def check(study: Study) -> FitChecks:
    """Set the study beside its simulated replicates."""
    return judge_batches([replicate_batch(study, part) for part in parts(study.settings.checks.replicates)])


def replicate_batch(study: Study, part: int) -> np.ndarray:
    """A row that describes the real study, then one for each simulated study of this batch."""
    fit, gait, settings = need(study.likelihood), need(study.paced_gait), study.settings
    record = real_record(study, settings)
    # Those of the herd's checks, so that both count the same spells. If animals come and go, the bouts serve.
    whole = attempt(unbroken_stretches, record, gait)
    placed = [own for own in whole or () if np.isfinite(own.matrix("s")).any()]
    stretches = sample_stretches(placed, settings.seed)
    sizes = {group.name: group.true_size for group in record.groups}
    observer = Observer(study.bouts, gait, study.noise, settings.seed, sizes, stretches)
    _, draws = as_parameters(pd.DataFrame(fit.draws), gait.walking_speed, settings.checks.replicates)
    numbers = numbers_in(part, settings.checks.replicates)
    seen = fit.apparent, settings.events.quorum
    simulated = predictive.replicate(observer, draws, *seen, settings.seed, numbers)
    return np.vstack([predictive.describe(observer.stretches, *seen), simulated])


def judge_batches(batches: Sequence[np.ndarray]) -> FitChecks:
    """The verdict on what `replicate_batch` gave for every batch."""
    result = predictive.judge(batches[0][0], np.vstack([batch[1:] for batch in batches]))
    failed = "; ".join(result.statistics.loc[result.statistics["verdict"] == "fails", "label"].str.lower())
    warning = (
        f"The model does not fit in these respects: {failed}. Take its parameters as a rough description."
    )
    return FitChecks(**vars(result), warnings=[] if result.fits else [warning])
