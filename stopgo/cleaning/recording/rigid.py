"""The shift, turn and zoom that most animals' moves agree on, frame by frame."""

from typing import NamedTuple

import numpy as np

_TRIED = 10  # animals whose move is tried as the one that all share
_FEWEST_TO_TURN = 4  # any two moves fit a turn, and three often do
_TURN_GAIN = 1.5  # animals that a turn must explain beyond what a shift does
_TURN_SURE = 2.5  # times the squared tolerance that a turn must explain: a chi-square of about 16
_AT_ONCE = 200_000  # positions


class Agreement(NamedTuple):
    """Each animal's `fitted` move, those that `agree` with it, and the frames whose fit `turns` or zooms."""

    fitted: np.ndarray
    agree: np.ndarray
    turns: np.ndarray


class Motion(NamedTuple):
    """In each frame, a point at z moves by `shift + turn * (z - centre)`; all are complex columns."""

    shift: np.ndarray
    turn: np.ndarray
    centre: np.ndarray

    def at(self, places: np.ndarray) -> np.ndarray:
        return self.shift + self.turn * (places - self.centre)


def agreement(places: np.ndarray, moves: np.ndarray, tolerance: float) -> Agreement:
    """The motion that brings the most `moves` within `tolerance`. Both are shaped (frames, animals)."""
    size = max(1, _AT_ONCE // places.shape[1])
    parts = [
        _agreement(places[k : k + size], moves[k : k + size], tolerance) for k in range(0, len(places), size)
    ]
    return Agreement(*map(np.concatenate, zip(*parts, strict=True)))


def fit_motion(places: np.ndarray, moves: np.ndarray, used: np.ndarray, turns: np.ndarray) -> Motion:
    """By least squares over the animals `used`; only a shift, except in the frames where it `turns`."""
    count = np.maximum(used.sum(axis=1, keepdims=True), 1)
    centre, shift = (np.where(used, each, 0).sum(axis=1, keepdims=True) / count for each in (places, moves))
    arms = np.where(used, places - centre, 0)
    leverage = (abs(arms) ** 2).sum(axis=1, keepdims=True)
    turn = (arms.conj() * np.where(used, moves, 0)).sum(axis=1, keepdims=True)
    return Motion(shift, turn * turns[:, None] / np.where(leverage > 0, leverage, np.inf), centre)


def _agreement(places: np.ndarray, moves: np.ndarray, tolerance: float) -> Agreement:
    known = np.isfinite(moves)
    tried = np.argsort(~known, axis=1, kind="stable")[:, :_TRIED]
    own_place, own_move = (np.take_along_axis(each, tried, axis=1).T[:, :, None] for each in (places, moves))
    best, agree = np.zeros(len(moves)), np.zeros(moves.shape, bool)

    def consider(fitted: np.ndarray, handicap: float, fewest: int) -> None:
        near = 1 - abs(moves - fitted) ** 2 / (2 * tolerance**2)  # the tried move has noise too
        score = np.fmax(near, 0).sum(axis=1) - handicap
        better = (score > best) & ((near > 0).sum(axis=1) >= fewest)
        best[better], agree[better] = score[better], near[better] > 0

    with np.errstate(all="ignore"):  # unknown animals, and two at one place
        for move in own_move:
            consider(move, 0, 1)
        for a in range(len(own_move) if moves.shape[1] >= _FEWEST_TO_TURN else 0):
            for b in range(max(a - 2, 0), a):
                turn = (own_move[a] - own_move[b]) / (own_place[a] - own_place[b])
                consider(own_move[a] + turn * (places - own_place[a]), _TURN_GAIN, _FEWEST_TO_TURN)
        for _ in range(2):
            turns = agree.sum(axis=1) >= _FEWEST_TO_TURN
            motion = fit_motion(places, moves, agree, turns)
            explained = np.where(agree, abs(motion.at(places) - motion.shift) ** 2, 0).sum(axis=1)
            turns &= explained > _TURN_SURE * tolerance**2
            fitted = motion._replace(turn=motion.turn * turns[:, None]).at(places)
            agree = abs(moves - fitted) <= tolerance
    return Agreement(fitted, agree, turns)
