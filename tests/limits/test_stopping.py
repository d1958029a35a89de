"""Ctrl-C ends the work in every thread, and simulated studies keep to the cores that they were given."""

import _thread
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import CancelledError
from contextvars import copy_context
from pathlib import Path

import numpy as np
import pytest

from stopgo.analysis.batches import side_by_side
from stopgo.chain import memory, processes
from stopgo.chain.memory import InMemory
from stopgo.chain.power import run_trials
from stopgo.chain.steps import STEPS, Step
from stopgo.errors import InputError
from stopgo.inference.sampling import sample
from stopgo.influence.fit import Fit
from stopgo.influence.herd import simulation
from stopgo.model import SHEEP, simulate, thinning
from stopgo.progress import CANCELLED, Threads, check_cancelled, result_of
from stopgo.settings import Settings
from stopgo.synthetic import Design

ENDLESS = 10**9  # rounds of a loop: only a failing test sees the end of them
SCRIPT = """
import os
from stopgo.chain import processes
from stopgo.chain.power import run_trials
from stopgo.model import SHEEP
from stopgo.synthetic import Design

print("began")
processes.usable_cores = lambda: 2
spread = processes.spread_over

def watched(one, jobs, cores):
    def job(each):
        import numba, pyarrow, threadpoolctl
        done = one(each)
        threads = {own["num_threads"] for own in threadpoolctl.threadpool_info()}
        return done, os.getpid(), {pyarrow.cpu_count(), numba.config.NUMBA_NUM_THREADS, *threads}

    done, processes, threads = zip(*spread(job, jobs, cores))
    print(os.getpid() in processes, set.union(*threads))
    return list(done)

run_trials.__globals__["spread_over"] = watched
print(run_trials(SHEEP, Design(sizes=[2], groups=[1], duration=20), [1, 2], 2)["seed"].unique())
"""


def cancelling_at(monkeypatch, holder, name, work):
    """How often `work` calls that function, if it is cancelled during the first call."""
    cancelled, calls, function = threading.Event(), [], getattr(holder, name)

    def counted(*arguments):
        calls.append(cancelled.set())
        return function(*arguments)

    monkeypatch.setattr(holder, name, counted)
    context = copy_context()
    context.run(CANCELLED.set, (cancelled,))
    with pytest.raises(CancelledError):
        context.run(work)
    return len(calls)


@pytest.mark.parametrize("step", ["sham", "influence", "cuts", "passes"])
def test_a_step_ends_within_one_step_of_a_fit(study, monkeypatch, step):
    assert cancelling_at(monkeypatch, Fit.information, "func", lambda: STEPS[step].run(study)) <= 2


@pytest.mark.parametrize("step", ["herd_checks", "passes"])
def test_a_step_ends_within_one_simulated_herd(study, monkeypatch, step):
    assert cancelling_at(monkeypatch, simulation, "walk", lambda: STEPS[step].run(study)) == 1


@pytest.mark.parametrize("threads", [1, 2])
def test_the_papers_simulator_ends_within_a_batch_of_each_thread(monkeypatch, threads):
    def work():
        simulate(SHEEP, 8, 1800, 10**6, 1, threads=threads)

    assert cancelling_at(monkeypatch, thinning, "run_groups", work) <= threads


def test_the_sampler_ends_within_a_few_of_its_hundreds_of_steps(monkeypatch):
    class Normal:
        @staticmethod
        def density(points):
            return -(points**2).sum(axis=1) / 2

    def work():
        sample(Normal.density, np.zeros(2), np.eye(2), np.random.default_rng(1), 1000)

    assert cancelling_at(monkeypatch, Normal, "density", work) < 20


@pytest.fixture
def interruptible():
    """A process that was started in the background ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_reaches_work_that_never_looks_for_it_in_threads_of_threads(monkeypatch, interruptible):
    begun, ends = threading.Barrier(2, _thread.interrupt_main, timeout=60), []

    def deaf(_):
        try:
            begun.wait()
            for _ in range(ENDLESS):
                pass
            ends.append("finished")
        except KeyboardInterrupt:
            ends.append("interrupted")
            raise

    monkeypatch.setattr(memory, "_load_libraries", lambda: None)
    monkeypatch.setattr(Step, "run", lambda *_: side_by_side(deaf, range(9), 2))
    with pytest.raises(KeyboardInterrupt):
        InMemory("study", Path(), Settings(), 2).run_all(lambda _: None, lambda _: None)
    for thread in threading.enumerate():
        if thread.name.startswith("stopgo"):
            thread.join()
    assert ends == ["interrupted"] * 2


def test_a_failure_that_is_handled_does_not_cancel_the_run():
    def handled():
        with pytest.raises(ZeroDivisionError):
            side_by_side(lambda number: 1 / number, [0, 1], 2)
        check_cancelled()
        return "went on"

    with Threads(1) as pool:
        assert result_of(pool.submit(handled)) == "went on"


def test_trials_run_on_two_cores_from_a_script_with_no_main_guard_and_one_thread_each(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    environment["PYTHONPATH"] = str(Path(__file__).parents[2])
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True, env=environment
    )
    assert done.stdout.splitlines() == ["began", "False {1}", "[1 2]"], done.stderr


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs CPU affinity")
def test_one_granted_core_means_one_process_and_one_thread(monkeypatch):
    import pyarrow
    from threadpoolctl import threadpool_info, threadpool_limits

    def used(_):
        return os.getpid(), pyarrow.cpu_count(), max(own["num_threads"] for own in threadpool_info())

    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0})
    before = pyarrow.cpu_count()
    with threadpool_limits(2):
        assert processes.spread_over(used, range(3), 64) == [(os.getpid(), 1, 1)] * 3
    assert pyarrow.cpu_count() == before


def test_more_seeds_than_could_be_listed_are_refused():
    with pytest.raises(InputError, match="from 1 to 100,000 seeds"):
        run_trials(SHEEP, Design(), range(10**10))
