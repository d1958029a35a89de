"""A pilot's doubt: in `herd.yaml`, in the truths that `power` draws, and in the intervals of its shares."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.special import ndtr

from stopgo.analysis.prompting.pilot import write_pilot
from stopgo.analysis.prompting.pilot_doubt import unsure
from stopgo.analysis.results import PARTS
from stopgo.chain import planning
from stopgo.chain.shares import share_of, truth_columns
from stopgo.cli import main
from stopgo.files import read_json
from stopgo.synthetic import HerdModel, generate_herds, read_herd
from stopgo.synthetic.doubt import Doubt, moved
from stopgo.synthetic.herd_file import write_herd
from tests.limits.extremes import HERD, LOG, PLAIN

ERRORS = {"strength": 0.3, "rate": 0.2, "reach": 0.1}
DOUBT = {"start": {"errors": ERRORS, "with_strength": {"rate": -0.8}}}


@pytest.fixture(scope="module")
def fit():
    return PARTS["influence"].load(read_json(Path(__file__).parents[1] / "released/2/influence.json"))


def test_truths_scatter_as_the_file_says():
    draws = pd.DataFrame([Doubt(**DOUBT).draw(seed)["start"] for seed in range(2000)])
    assert draws.std().to_dict() == pytest.approx(ERRORS, rel=0.06)
    assert draws.corr()["strength"].to_dict() == pytest.approx(
        {"strength": 1, "rate": -0.8, "reach": 0}, abs=0.07
    )


def test_a_truth_moves_just_the_numbers_that_it_names():
    law = HerdModel(**HERD).herd(3, np.random.default_rng(1)).start
    after = moved(law, dict.fromkeys(["rate", "strength", "reach", "timing:fade"], np.log(2)))
    assert (after.habits / law.habits).tolist() == pytest.approx([2] * 3)
    assert (after.strengths[0], after.rule.reach) == pytest.approx((6, 4))
    assert after.added == (replace(law.added[0], fade=pytest.approx(6)), *law.added[1:])


@pytest.mark.parametrize("corrected", [True, False])
def test_a_pilots_doubt_is_that_of_its_intervals_and_of_its_few_animals(fit, corrected):
    fitted = fit.fitted if corrected else replace(fit.fitted, errors=None)
    found = Doubt(start=unsure(fit.start, fitted, "start", False)).start
    for name in "strength", "reach":
        told = getattr(fit.start, name)
        assert told.median * np.exp(1.96 * found.errors[name]) == pytest.approx(told.high, rel=0.01)
    assert found.errors["rate"] > np.hypot(0.1412 / 20**0.5, 0.1482 / 4**0.5)  # 20 animals, in 4 groups
    assert -1 < found.with_strength["rate"] < 0


def test_studies_that_scatter_widely_leave_the_rate_an_error_of_its_own(fit):
    rows = np.outer(np.linspace(-1, 1, 9), [1, 0, *[-0.1] * len(fit.start.law.memory.ages)])
    found = unsure(fit.start, replace(fit.fitted, errors={"start": rows}), "start", False)
    by_fit = rows[:, -1].std(ddof=1)
    assert found["with_strength"]["rate"] == pytest.approx(-by_fit / found["errors"]["rate"], abs=0.01)


def test_a_pilots_file_has_its_doubt(study, tmp_path):
    write_pilot(study, tmp_path / "herd.yaml")
    model, told = read_herd(tmp_path / "herd.yaml"), study.influence.start.strength
    assert model.doubt.start.errors["strength"] == pytest.approx(
        np.log(told.high / told.low) / 3.92, abs=0.001
    )
    assert model.doubt.stop.errors["rate"] > 0 and model.stray_doubts() == []


def test_generate_ignores_the_doubt_and_a_file_keeps_it(tmp_path):
    model = HerdModel(**PLAIN, doubt=DOUBT)
    pd.testing.assert_frame_equal(generate_herds(model), generate_herds(HerdModel(**PLAIN)))
    write_herd(tmp_path / "herd.yaml", model)
    assert read_herd(tmp_path / "herd.yaml") == model


def test_each_study_of_power_has_its_own_truth(monkeypatch):
    """Success is to be in the behaviour over 60 % of the time, which takes 1.5 times the file's rate."""

    def outcome(study, plan):
        often = (study.source["behaviour"] == "lying").mean() > 0.6
        return {"reason": None} | {
            f"{kind}{key}": own for kind in ("start", "stop") for key, own in (("", often), ("_highest", 3))
        }

    monkeypatch.setattr(planning, "outcome", outcome)
    monkeypatch.setattr(planning, "InMemory", lambda _, rows, settings: SimpleNamespace(source=rows))
    values = LOG | {"design": LOG["design"] | {"duration": 40_000, "interval": 100}}
    sure, unsure = (
        planning.herd_power(model, [model.design], range(60))[0]["start"]["slow"]
        for model in (HerdModel(**values), HerdModel(**values, doubt={"start": {"errors": {"rate": 1}}}))
    )
    assert (sure.median, sure.high < 0.07) == (0, True)
    assert unsure.median == pytest.approx(ndtr(-np.log(1.5)), abs=0.18)
    assert unsure.low < 0.02 and unsure.high > 0.98


def test_an_interval_holds_the_share_under_the_real_truth():
    rng, doubt = np.random.default_rng(1), Doubt(**DOUBT)
    truths = [doubt.draw(seed) for seed in range(2400)]
    chances = ndtr(np.array([0.3 + 2 * own["start"]["strength"] + own["start"]["rate"] for own in truths]))
    successes, columns = rng.random(len(truths)) < chances, truth_columns(truths)
    held, plain = [], []
    for rows in np.arange(len(truths)).reshape(24, -1):
        for found, share in (
            (held, share_of(successes[rows], columns[rows])),
            (plain, share_of(successes[rows])),
        ):
            found.append(np.mean((share.low <= chances) & (chances <= share.high)))
    assert 0.92 < np.mean(held) < 0.995 and np.mean(plain) < 0.6
    ample = share_of(successes, columns)
    assert (ample.low, ample.high) == pytest.approx(np.quantile(chances, [0.025, 0.975]), abs=0.05)


def test_power_says_what_its_intervals_cover(tmp_path, capsys):
    stale = {"stop": {"errors": {"timing:fade": 0.1}}}
    for doubt, said in (None, "taken as true"), (DOUBT | stale, "include that doubt"):
        (tmp_path / "herd.yaml").write_text(yaml.safe_dump(PLAIN | {"doubt": doubt}))
        assert (
            main(["power", "--params", str(tmp_path / "herd.yaml"), "--studies", "1", "--duration", "30"])
            == 0
        )
        printed = capsys.readouterr()
        assert said in printed.out and ("'doubt.stop.errors.timing:fade' is ignored" in printed.err) == bool(
            doubt
        )
