import numpy as np
import pandas as pd
import pytest

from stopgo.inference import Observer, check_fit
from stopgo.model import SHEEP
from stopgo.tracks import Gait
from tests.helpers import exact_study


@pytest.mark.parametrize(("rule", "fits"), [("ahead_behind", True), ("all", False)])
def test_the_checks_pass_the_true_model_and_fail_a_false_one(rule, fits):
    # The data pass through the same observer as their replicates, under either rule.
    bouts, noise = exact_study(rule=rule), pd.DataFrame({"memory": [0.0], "along": [0.03], "across": [0.03]})
    observer = Observer(bouts, Gait(1, 0.5, 1, 0.1), noise)
    if fits:
        observer = Observer(observer.observe(SHEEP, np.random.default_rng(9)), observer.gait, noise)
    checks = check_fit(observer, [SHEEP], SHEEP, replicates=60)
    assert checks.fits == fits
    assert (checks.statistics.set_index("name").loc["spread", "verdict"] == "fails") != fits
