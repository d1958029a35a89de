import numpy as np
import pandas as pd
import pytest

from stopgo.errors import InputError
from stopgo.model import SHEEP
from stopgo.observation.noise import wander
from stopgo.settings import load_settings
from stopgo.synthetic import Design, generate_study, write_study

SMALL = Design(sizes=(2, 5), groups=(1,), duration=300)


def test_walkers_keep_their_speed_and_stay_in_the_pen():
    busy = SHEEP.replace(mu_A=0.1, v=1.5)
    study = generate_study(busy, Design(sizes=(3,), groups=(1,), duration=4000, noise=0, grazing=0, pen=60))
    steps = study.fixes.join(study.truth["s"]).groupby("id")[["x", "y", "s"]].diff().dropna()
    assert np.hypot(steps["x"], steps["y"]).sum() == pytest.approx(steps["s"].sum(), rel=0.02)
    assert steps["s"].max() == pytest.approx(1.5)
    assert steps["s"].sum() > 5000
    assert study.fixes[["x", "y"]].stack().between(0, 60).all()


def test_the_seed_fixes_the_study():
    one, same, other = (generate_study(SHEEP, SMALL, seed).fixes for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(one, same)
    assert not one.equals(other)


def test_wandering_noise_has_its_variance_and_memory():
    noise = wander(np.random.default_rng(0), (40, 20_000), 10)
    assert noise[[0, -1]].std(axis=1) == pytest.approx(1, abs=0.02)
    assert (noise[5] * noise[15]).mean() == pytest.approx(np.exp(-1), abs=0.025)


def test_a_saved_study_is_labelled_and_never_overwrites(tmp_path):
    study = generate_study(SHEEP, SMALL)
    write_study(study, tmp_path / "new")
    assert load_settings(tmp_path / "new").input.simulated
    np.testing.assert_allclose(pd.read_csv(tmp_path / "new/tracks.csv")["x"], study.fixes["x"], atol=1e-3)
    with pytest.raises(InputError, match="not an empty folder"):
        write_study(study, tmp_path / "new")
