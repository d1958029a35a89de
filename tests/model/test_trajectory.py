import os
import subprocess
import sys

import numpy as np
import pytest

from stopgo.errors import InputError, NotEstimable
from stopgo.model import SHEEP, Trajectory, simulate_positions, simulate_trajectory, trajectory
from stopgo.model.checks import generator
from stopgo.model.rates import start_rate, stop_rate

BUSY = SHEEP.replace(mu_A=0.15, mu_I=0.1, v=1.7)


def test_sampling_a_trajectory_known_on_paper():
    walk = Trajectory(
        time=np.array([1.0, 2.5, 3.0]),
        animal=np.array([0, 1, 0]),
        state=np.array([True, False, False]),
        initial_positions=np.array([10.0, 20.0]),
        initial_moving=np.array([False, True]),
        duration=4,
        v=2,
    )
    s, moving = walk.sample([4, 0, 1, 2])
    assert s.tolist() == [[14, 25], [10, 20], [10, 22], [12, 24]]
    assert moving.tolist() == [[False, False], [False, True], [True, True], [True, True]]
    for times in ([5], [-1], [np.nan]):
        with pytest.raises(InputError, match="from 0 to the duration"):
            walk.sample(times)


@pytest.mark.parametrize(("size", "duration"), [(4, 600), (127, 60), (128, 60), (3000, 150)])
def test_the_switch_list_leads_to_the_simulators_own_positions(size, duration):
    start = np.arange(size) % 7, np.arange(size) % 3 == 0
    walk = simulate_trajectory(BUSY, size, duration, 3, start=start)
    ((s, moving),) = simulate_positions(BUSY, size, [duration], 1, 3, start=start)
    assert walk.sample([duration])[0] == pytest.approx(s[0])
    assert (walk.sample([duration])[1] == moving[0]).all()
    assert (np.diff(walk.time) > 0).all()
    own = np.concatenate([[True], walk.state[walk.animal == 0]])
    assert len(own) > 2 and (own[1:] != own[:-1]).all()


@pytest.mark.parametrize("rule", ["ahead_behind", "reversed"])
@pytest.mark.parametrize(("size", "duration"), [(40, 60), (700, 25)])
def test_every_switch_was_possible_at_the_brute_force_count(size, duration, rule):
    """Replays the random stream: no proposal is accepted that a plain count of neighbours refuses.

    Which animal a proposal picks depends on the layout in memory, so this checks the picked one where a
    switch was made, and that some animal could have refused where none was.
    """
    p = BUSY
    walk, rng = simulate_trajectory(p, size, duration, 2, rule=rule), generator(2)
    rates = [law(p, np.arange(size), size) for law in (start_rate, stop_rate)]
    x, moving, time, done = np.zeros(size), np.zeros(size, bool), 0.0, 0
    while done < len(walk.time):
        walkers = moving.sum()
        tops = rates[0][min(walkers, size - 1)], rates[1][min(size - walkers, size - 1)]
        stops = walkers * tops[1]
        total = stops + (size - walkers) * tops[0]
        wait, draw = rng.standard_exponential() / total, rng.random() * total - stops
        time, x, state = time + wait, x + wait * moving, int(draw < 0)
        level = abs(draw) % tops[state]
        if abs(time - walk.time[done]) > 1e-9:
            assert level >= rates[state][0]
            continue
        animal = walk.animal[done]
        side = x < x[animal] if state == (rule == "ahead_behind") else x > x[animal]
        assert moving[animal] == state
        assert level < rates[state][(side & (moving != state)).sum()]
        moving[animal], done = not state, done + 1
    assert done > 300


def test_a_trajectory_too_long_to_keep_is_refused(monkeypatch):
    monkeypatch.setattr(trajectory, "MOST_SWITCHES", 100)
    with pytest.raises(NotEstimable, match="keeps at most 100"):
        simulate_trajectory(BUSY, 4, 1800, 1)


def test_a_group_that_never_starts():
    walk = simulate_trajectory(SHEEP.replace(mu_A=0), 4, 1800, 1)
    assert len(walk.time) == 0 and not walk.sample([1800])[0].any()


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_kernels_run_where_the_source_cannot_be_written_beside(tmp_path, home_is_writable):
    """A file in the folder's place blocks it for any user, root included."""
    (tmp_path / "__pycache__").touch()
    (tmp_path / "loop.py").write_text(
        "from stopgo.compiled import kernel\n@kernel\ndef twice(x): return 2 * x\n"
    )
    home = tmp_path / "home"
    home.mkdir() if home_is_writable else home.touch()
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(home), "XDG_CACHE_HOME": str(home / "cache")}
    command = [sys.executable, "-c", "import loop; print(loop.twice(21))"]
    assert subprocess.check_output(command, cwd=tmp_path, env=environment, text=True) == "42\n"
    assert any(tmp_path.rglob("*.nbc")) == home_is_writable
