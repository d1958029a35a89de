"""The time that the tests of evidence rest on. They leave out whatever all respond to at once."""

from collections.abc import Iterator

import numpy as np

from stopgo.influence.fit import Fit
from stopgo.influence.risk import Moments
from stopgo.influence.terms.cues import Cued


class Calm:
    """Outside the response to any noted cue, and the hours at which the routine turns sharply.

    No two cues are quite alike, and no daily event comes at quite the same minute, so a curve cannot allow
    for all that they do.
    """

    def __init__(self, steady: Fit) -> None:
        self._cues = [term for term in steady.terms if isinstance(term, Cued)]
        self._routine = routine = steady.model.unknowns.routine
        self._sharp = routine.sharp(steady.logs(routine.name)) if routine else None

    def __call__(self, moments: Moments) -> np.ndarray:
        stirred = [term.stirs(moments.view) for term in self._cues]
        if self._sharp is not None:
            cells = self._sharp.shape[1]
            stirred.append(self._sharp[moments.group, (moments.hour * cells / 24).astype(np.int64) % cells])
        return ~np.any(stirred, axis=0) if stirred else np.ones(len(moments.at), bool)

    def cells(self, moments: Moments) -> Iterator[np.ndarray]:
        """For each kind of cue, and for the routine, numbers that are alike at like times."""
        for term in self._cues:
            yield np.digitize(np.nan_to_num(term.reading(moments.view), nan=np.inf), term.seconds)
        if self._routine:
            yield self._routine.cell(moments)
