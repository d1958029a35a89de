import json

import numpy as np
import pytest

from stopgo import model
from stopgo.cli import main
from stopgo.model import SHEEP

SIMULATE = "simulate --size 3 --replicates 50 --duration 200 --seed 1"
PDE = "pde --size 4 --duration 60"


@pytest.fixture
def stopgo(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(line.split()) == status
        out, err = capsys.readouterr()
        return (json.loads(out) if "--json" in line else out), err

    return run


def test_simulate_prints_the_librarys_numbers_and_names_its_default(stopgo):
    printed, err = stopgo(f"{SIMULATE} --json")
    run = model.simulate(SHEEP, 3, 200, 50, 1)
    assert all(printed[key] == getattr(run, key) for key in ("distance", "distance_se", "spread", "switches"))
    assert "sheep" in err
    assert f"{run.distance:.5g}" in stopgo(SIMULATE)[0]


def test_simulate_passes_on_every_option(stopgo, tmp_path):
    model.write_parameters(tmp_path / "p.yaml", SHEEP.replace(v=2))
    printed, err = stopgo(
        f"{SIMULATE} --json --params p.yaml --minimal --set mu_I=0.05 --positions -1 0 4 --moving 1 0 0 "
        "--rule all --change 50 alpha_A=0 alpha_I=0 --change 90 --burn-in 10 --cores 2"
    )
    p = SHEEP.minimal().replace(v=2, mu_I=0.05)
    changes, start = [(50, p.uncoupled()), (90, p)], ([-1, 0, 4], [1, 0, 0])
    run = model.simulate(p, 3, 200, 50, 1, rule="all", start=start, changes=changes, burn_in=10)
    assert (printed["distance"], err) == (run.distance, "")


def test_one_replicate_gives_strict_json(stopgo):
    assert stopgo(f"{SIMULATE} --replicates 1 --json")[0]["distance_se"] is None


def test_pde_writes_profiles_that_it_can_resume_from(stopgo, tmp_path):
    options = "--cluster -4 1 1 1 --cluster 4 2 0 1"
    whole, _ = stopgo(f"{PDE} {options} --json")
    assert "moving fraction" in stopgo(f"{PDE} {options} --duration 30 --out half.csv --every 10")[0]
    assert set(np.loadtxt(tmp_path / "half.csv", delimiter=",", skiprows=1)[:, 0]) == {0, 10, 20, 30}
    rest, _ = stopgo(f"{PDE} --duration 30 --start half.csv --json")
    for key in ("moving_fraction", "peak", "sd", "skew", "mass", "centre"):
        assert rest[key] == pytest.approx(whole[key], rel=0.005)


def test_pulse_lists_every_root_and_warns(stopgo, tmp_path):
    printed, err = stopgo("pulse --size 8 --json --out p.csv --set alpha_A=0.4 beta_A=1 beta_I=1 gamma_I=0.7")
    assert [pulse["stable"] for pulse in printed["pulses"]] == [True, False, True]
    assert all(printed[key] == printed["pulses"][0][key] for key in ("moving_fraction", "peak", "sd", "skew"))
    assert "depends on how it starts" in err
    number, y, density = np.loadtxt(tmp_path / "p.csv", delimiter=",", skiprows=1).T
    assert np.trapezoid(density[number == 3], y[number == 3]) == pytest.approx(8, rel=1e-3)
    out, err = stopgo("pulse --size 4")
    assert "stable" in out and "Warning" not in err


def test_pulse_gives_no_number_when_there_is_none(stopgo):
    printed, err = stopgo("pulse --size 4 --json --set alpha_A=0 alpha_I=0")
    assert (printed["moving_fraction"], printed["pulses"]) == (None, [])
    assert "no steady pulse" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{SIMULATE} --size 0", "--size is 0"),
        (f"{SIMULATE} --params none.yaml", "none.yaml: cannot be read"),
        (f"{SIMULATE} --set alpha=1", "--set: unknown parameter 'alpha'"),
        (f"{SIMULATE} --set alpha_A", "not KEY=VALUE"),
        (f"{SIMULATE} --set v=1 v=2", "given twice"),
        (f"{SIMULATE} --minimal --set beta_A=2", "Drop one"),
        (f"{SIMULATE} --positions 1 2", "--positions has 2 values"),
        (f"{SIMULATE} --change alpha_A=0", "--change TIME"),
        (f"{SIMULATE} --change 900", "before 200 s"),
        (f"{PDE} --duration nan", "--duration is nan"),
        (f"{PDE} --every 10", "needs --out"),
        (f"{PDE} --every 1e-9 --out p.csv", "Raise it"),
        (f"{PDE} --start bad.csv", "bad.csv, line 3: 'stopped' is 'many'"),
        ("pulse --size -2", "--size is -2"),
    ],
)
def test_bad_input_ends_with_its_cause(stopgo, tmp_path, line, message):
    (tmp_path / "bad.csv").write_text("x,stopped,moving\n0,1,0\n1,many,0\n")
    out, err = stopgo(line, status=1)
    assert out == "" and message in err
