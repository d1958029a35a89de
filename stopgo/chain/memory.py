"""The chain run in this process, with its results held in memory."""

from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from stopgo.analysis import stored
from stopgo.analysis.results import PARTS, Study
from stopgo.analysis.results.quality import Quality
from stopgo.chain.steps import MAKER, STEPS
from stopgo.cleaning.logs.tables import no_rows
from stopgo.progress import GLANCE, Threads
from stopgo.settings import Settings


class InMemory(Study):
    """Asking for a part runs the steps that lead to it, once each."""

    def __init__(self, name: str, source: Path | pd.DataFrame, settings: Settings, threads: int = 1) -> None:
        self.name, self.source, self.settings, self.threads = name, source, settings, threads
        self._parts: dict[str, Any] = {}

    @classmethod
    def from_clean(cls, fixes: pd.DataFrame, settings: Settings | None = None) -> "InMemory":
        """For fixes that need no reading or cleaning, as simulated ones."""
        study = cls("study", fixes, settings or Settings())
        study._parts = {"fixes": fixes, "quality": Quality()}
        study._parts |= {name: no_rows(name) for name in ("log", "seen", "points")}
        return study

    def fetch(self, name: str) -> Any:
        if name not in self._parts:
            with threadpool_limits(1):
                self._run(MAKER[name])
        return self._parts[name]

    def changed(self, settings: Settings, section: str, keys: Collection[str]) -> "InMemory":
        """With other `settings`, which differ in these `keys` of one `section`. The rest is kept."""
        study = InMemory(self.name, self.source, settings, self.threads)
        touched, stale = {section, *(f"{section}.{key}" for key in keys)}, set[str]()
        for step in STEPS.values():  # each comes after all that it needs
            if touched & {*step.settings.split()} or stale & {*step.needs.split()}:
                stale |= {*step.makes.split()}
        study._parts = {name: part for name, part in self._parts.items() if name not in stale}
        return study

    def run_all(self, begun: Callable[[str], None], done: Callable[[str], None]) -> None:
        """Run every step, side by side where they allow. The two callbacks are told each step's name."""
        _load_libraries()
        waiting, running = list(STEPS), dict[Future[None], str]()
        # Sums split among threads round differently, and results must not depend on the number of cores.
        with threadpool_limits(1), Threads(self.threads) as pool:
            while waiting or running:
                for name in [*filter(self._ready, waiting)][: self.threads - len(running)]:
                    waiting.remove(name)
                    begun(name)
                    running[pool.submit(self._run, name)] = name
                for future in wait(running, GLANCE, FIRST_COMPLETED).done:
                    future.result()
                    done(running.pop(future))

    def _ready(self, step: str) -> bool:
        return all(part in self._parts for part in STEPS[step].needs.split())

    def _run(self, step: str) -> None:
        # Through the stored form, so that later steps see what they would read from the workflow's files.
        self._parts |= {
            name: PARTS[name].load(stored.dump(value)) if PARTS[name].kind else value
            for name, value in STEPS[step].run(self).items()
        }


def _load_libraries() -> None:
    """Two threads that import one package at once can each find the other's half of it."""
    import emcee  # noqa: F401
    import scipy.stats  # noqa: F401
    import statsmodels.genmod.generalized_linear_model
    import statsmodels.stats.multitest  # noqa: F401

    import stopgo.readers.covariates  # noqa: F401

    for step in STEPS.values():
        step.load()
