"""Sizes that did not feed a fit play no part in its calibration, and their predictions say so."""

from dataclasses import replace
from pathlib import Path

import pytest

from stopgo.analysis.paper.distances import distances
from stopgo.analysis.paper.simulation import simulate_groups
from stopgo.chain.memory import InMemory
from stopgo.cli import main
from stopgo.model import SHEEP, write_parameters
from stopgo.report.prediction_tables import prediction_tables
from stopgo.settings import Settings

EXAMPLE = Path(__file__).parents[2] / "data/raw/example"


@pytest.fixture(scope="module")
def example():
    settings = Settings(
        likelihood={"correct": False},
        calibration={"draws": 20},
        simulation={"source": "regression", "replicates": 200},
    )
    return InMemory("example", EXAMPLE, settings)


def test_the_example_is_calibrated_on_the_sizes_that_fed_its_regression(example):
    calibrated = example.calibration.regression
    assert example.quality.sizes == [2, 3, 4, 8]
    assert list(calibrated.by_size["size"]) == example.regression.sizes == [2, 3, 4]
    assert SHEEP.mu_A / 5 < calibrated.mu_A.median < SHEEP.mu_A  # the method's own bias is downwards
    assert (calibrated.by_size["simulated"] / calibrated.by_size["observed"]).between(1 / 3, 3).all()


def test_its_predictions_for_groups_of_8_are_marked(example):
    marked = [(each.source, each.size) for each in distances(example) if each.extrapolated]
    assert marked == [("regression", 8)]
    tables = dict(prediction_tables(example))
    for name in "distances", "predictions", "pulses":
        assert "8*" in tables[name].text() and " 4*" not in tables[name].text()
        assert "Extrapolation" in tables[name].note


def test_rates_that_run_away_outside_the_fit_cost_only_that_size(example, monkeypatch):
    wild = replace(example.feed, parameters=SHEEP.replace(beta_A=4.5, gamma_A=0), draws=[], others={})
    monkeypatch.setitem(example._parts, "feed", wild)
    simulated = simulate_groups(example)
    assert [own.size for own in simulated.groups] == [2, 3, 4]
    assert simulated.warnings[0].startswith("Groups of 8 are outside the fit")


@pytest.mark.parametrize(("size", "warned"), [(4, False), (8, True)])
def test_a_parameters_file_knows_its_sizes(tmp_path, capsys, size, warned):
    write_parameters(tmp_path / "p.yaml", SHEEP, fitted_sizes=[2, 4])
    main(["pulse", "--size", str(size), "--params", str(tmp_path / "p.yaml")])
    assert ("extrapolation" in capsys.readouterr().err) == warned
