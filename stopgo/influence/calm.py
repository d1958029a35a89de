"""What all respond to at once, as the tests of evidence must allow for it: noted cues, and the routine."""

from collections.abc import Iterator

import numpy as np

from stopgo.influence.days import Usual
from stopgo.influence.fit import Fit
from stopgo.influence.risk import Moments
from stopgo.influence.terms.cues import Cued


class Calm:
    """Says which moments lie outside the response to any noted cue.

    No two cues are quite alike, so a curve cannot allow for all that they do.
    """

    def __init__(self, steady: Fit) -> None:
        self._cues = [term for term in steady.terms if isinstance(term, Cued)]
        self.usual = Usual(steady.risk, steady.model.unknowns.routine)

    def __call__(self, moments: Moments) -> np.ndarray:
        stirred = [term.stirs(moments.view) for term in self._cues]
        return ~np.any(stirred, axis=0) if stirred else np.ones(len(moments.at), bool)

    def cells(self, moments: Moments) -> Iterator[np.ndarray]:
        """For each kind of cue, numbers that are alike at like times after it."""
        for term in self._cues:
            yield np.digitize(np.nan_to_num(term.reading(moments.view), nan=np.inf), term.seconds)
