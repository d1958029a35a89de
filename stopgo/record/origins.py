"""What else each animal was doing: the behaviour that it would come from, were it to begin another."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stopgo.record.lookup import last_before


@dataclass(frozen=True)
class Origins:
    """From each `time` on, a `member` does the one of the `names` that `code` counts; or, if that is past
    their end, nothing that was logged. Rows are in order of member, and then of time.
    """

    names: tuple[str, ...]
    member: np.ndarray
    time: np.ndarray
    code: np.ndarray

    def before(self, member: np.ndarray, time: np.ndarray) -> np.ndarray:
        """The code of what each was doing just before."""
        row = last_before(self.member, self.time, member, time)
        return np.where(row >= 0, self.code[row], len(self.names))


def find_origins(bouts: pd.DataFrame) -> Origins:
    """From `member, behaviour, start, end`, in order of member and start. Of two at once, the later counts.

    A bout is `held` for so many seconds more. Scorers leave slivers between one bout and the next, and all
    switches would otherwise come from those.
    """
    code, names = pd.factorize(
        bouts["behaviour"].astype("category").cat.remove_unused_categories(), sort=True
    )
    owner, start = bouts["member"].to_numpy(), bouts["start"].to_numpy()
    end = (bouts["end"] + bouts["held"]).to_numpy()
    member, time = np.r_[owner, owner], np.r_[start, end]
    order = np.lexsort((time, member))
    member, time = member[order], time[order]
    doing, since = np.full(len(time), len(names)), np.full(len(time), -np.inf)
    for k in range(len(names)):
        own = np.flatnonzero(code == k)
        row = last_before(owner[own], start[own], member, np.nextafter(time, np.inf))
        later = (row >= 0) & (end[own][row] > time) & (start[own][row] > since)
        doing[later], since[later] = k, start[own][row[later]]
    new = np.r_[True, (np.diff(member) != 0) | (np.diff(doing) != 0)]
    return Origins(tuple(map(str, names)), member[new], time[new], doing[new])
