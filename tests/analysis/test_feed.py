"""Which estimates feed the simulations, given the results of the steps before."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from stopgo.analysis.outcome import NoEstimate, attempt
from stopgo.analysis.paper.calibration import missed_sizes
from stopgo.analysis.paper.feed import choose_feed, write_feed
from stopgo.analysis.paper.likelihood import Correction
from stopgo.inference import Estimate
from stopgo.model import SHEEP, read_parameters
from stopgo.model.parameters import read_fitted_sizes
from stopgo.settings import Settings

DRAWS = {name: np.array([value]) for name, value in SHEEP.as_dict().items() if name != "v"}
TOO_FEW, BLURRED, FAR_OFF = {"stop": "Too few."}, "Not corrected.", "Far off."


def fed(source="auto", missing=None, mismatch=None, likelihood=True, uncorrected=None):
    calibrated = SimpleNamespace(mismatch=mismatch, draws=[0.002], mu_A=Estimate(0.002, 0.001, 0.003))
    correction = Correction(not uncorrected, uncorrected)
    fit = SimpleNamespace(draws=DRAWS, at_prior=[], estimates={}, correction=correction, sizes=[2, 8])
    study = SimpleNamespace(
        settings=Settings(simulation={"source": source}),
        source=Path(),
        simulated=False,
        gait=SimpleNamespace(walking_speed=0.7),
        regression=SimpleNamespace(
            missing=missing,
            sizes=[2],
            estimates={},
            draws={name: own for name, own in DRAWS.items() if name != "mu_A"},
        ),
        calibration=SimpleNamespace(regression=calibrated),
        likelihood=fit if likelihood else NoEstimate("Too few."),
    )
    study.feed = attempt(choose_feed, study)
    return study


@pytest.mark.parametrize(
    ("case", "source", "passed_over"),
    [
        ({}, "likelihood", []),
        ({"source": "regression"}, "regression", []),
        ({"missing": TOO_FEW}, "likelihood", []),
        ({"uncorrected": BLURRED}, "regression", ["likelihood"]),
        ({"uncorrected": BLURRED, "source": "likelihood"}, "likelihood", []),
        ({"uncorrected": BLURRED, "missing": TOO_FEW}, "likelihood", ["regression"]),
        ({"uncorrected": BLURRED, "mismatch": FAR_OFF}, "likelihood", ["regression"]),
        ({"mismatch": FAR_OFF, "source": "regression"}, "regression", []),
        ({"mismatch": FAR_OFF, "likelihood": False}, "regression", ["likelihood"]),
        ({"missing": TOO_FEW, "source": "regression"}, None, None),
        ({"missing": TOO_FEW, "likelihood": False}, None, None),
    ],
)
def test_the_source_is_chosen_and_named(tmp_path, case, source, passed_over):
    study, path = fed(**case), tmp_path / "parameters.yaml"
    write_feed(study, path)
    assert f"source: {source or 'none'}" in path.read_text()
    if not source:
        assert "Too few." in study.feed.reason
        assert "alpha" not in path.read_text()
        return
    assert list(study.feed.passed_over) == passed_over
    assert {source, *study.feed.others} == {"regression", "likelihood"}
    assert read_parameters(path) == SHEEP.replace(v=0.7, mu_A=0.002 if source == "regression" else SHEEP.mu_A)
    assert read_fitted_sizes(path) == ([2] if source == "regression" else [2, 8])
    assert ("not corrected" in path.read_text()) == (source == "likelihood" and "uncorrected" in case)


@pytest.mark.parametrize(("simulated", "error", "gross"), [(40, 10, True), (60, 10, False), (40, 30, False)])
def test_a_gross_mismatch_is_both_large_and_clear(simulated, error, gross):
    by_size = pd.DataFrame({"size": [4], "observed": 100, "observed_se": error, "simulated": simulated})
    assert bool(missed_sizes(by_size, "regression", factor=2)) == gross
