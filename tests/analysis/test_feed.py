"""Which estimates feed the simulations, from the saved results of the stages before."""

import pandas as pd
import pytest

from stopgo.model import SHEEP, read_parameters
from stopgo.settings import Settings
from stopgo.stages.job import Job
from stopgo.stages.parameters import _mismatch, feed

VALUES = {name: value for name, value in SHEEP.as_dict().items() if name != "v"}


def fed(source="auto", missing=None, mismatch=None, likelihood=None):
    job = Job("herd", Settings(simulation={"source": source}))
    draws = {name: [value] for name, value in VALUES.items()}
    regression = {name: values for name, values in draws.items() if name != "mu_A"}
    calibrated = {"reason": None, "mismatch": mismatch, "draws": [0.002], "mu_A": {"median": 0.002}}
    job.write_result("quality", {"simulated": False})
    job.write_result("gait", {"gait": {"walking_speed": 0.7}})
    job.write_result("regression", {"missing": missing, "draws": regression, "estimates": {}})
    job.write_result("calibration", {"regression": calibrated})
    job.write_result(
        "likelihood", {"reason": likelihood, "draws": draws, "at_prior": [], "correction": {"applied": True}}
    )
    return feed(job)["source"], job.path("parameters")


@pytest.mark.parametrize(
    ("case", "source"),
    [
        ({}, "regression"),
        ({"source": "likelihood"}, "likelihood"),
        ({"missing": {"stop": "Too few."}}, "likelihood"),
        ({"mismatch": "Far off."}, "likelihood"),
        ({"mismatch": "Far off.", "source": "regression"}, "regression"),
        ({"mismatch": "Far off.", "likelihood": "Too few."}, "regression"),
        ({"missing": {"stop": "Too few."}, "source": "regression"}, None),
        ({"missing": {"stop": "Too few."}, "likelihood": "Too few."}, None),
    ],
)
def test_the_source_is_chosen_and_named(tmp_path, monkeypatch, case, source):
    monkeypatch.chdir(tmp_path)
    chosen, path = fed(**case)
    assert chosen == source
    assert f"source: {source or 'none'}" in path.read_text()
    if source:
        assert read_parameters(path) == SHEEP.replace(
            v=0.7, mu_A=0.002 if source == "regression" else SHEEP.mu_A
        )
    else:
        assert "alpha" not in path.read_text()


@pytest.mark.parametrize(("simulated", "error", "gross"), [(40, 10, True), (60, 10, False), (40, 30, False)])
def test_a_gross_mismatch_is_both_large_and_clear(simulated, error, gross):
    by_size = pd.DataFrame({"size": [4], "observed": 100, "observed_se": error, "simulated": simulated})
    assert bool(_mismatch(by_size, "regression", factor=2)) == gross
