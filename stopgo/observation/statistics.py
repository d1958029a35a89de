"""The statistics of states, on which both models are checked. Each is counted here, and nowhere else."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stopgo.events.cascades import find_cascades
from stopgo.record.bouts import bouts_of
from stopgo.record.group import UNKNOWN, Group
from stopgo.record.positions import Positions

LABELS = {
    "rest_duration": ("Median rest of one animal", "s"),
    "walk_duration": ("Median walk of one animal", "s"),
    "long_rest": ("Long rest (9th decile)", "s"),
    "long_walk": ("Long walk (9th decile)", "s"),
    "moving_fraction": ("Share of time walking", ""),
    "departures": ("Collective departures", "per hour"),
    "stops": ("Collective stops", "per hour"),
    "aborted": ("Aborted departures", "per hour"),
    "departure_duration": ("Length of a collective departure", "s"),
    "stop_duration": ("Length of a collective stop", "s"),
}
LONG = 0.9  # the quantile that the labels call long


def labelled(*names: str) -> dict[str, tuple[str, str]]:
    """The label and unit of each."""
    return {name: LABELS[name] for name in names}


def count_states(stretches: Sequence[Group], quorum: float) -> dict[str, float]:
    """Each of `LABELS`; NaN where there is nothing to measure. Events are those of `extract_events`."""
    events, seconds = defaultdict(list), 0.0
    for stretch in stretches:
        for bout in bouts_of(_anywhere(stretch)):
            seconds += bout.duration
            for own in find_cascades(bout, quorum):
                events[own.kind, own.outcome].append(bout.switch_time[own.last] - bout.switch_time[own.first])
    lengths, rested = map(np.concatenate, zip(*map(_whole_spells, stretches), strict=True))
    walking = sum(np.count_nonzero(own.state == 1) * own.interval for own in stretches)
    seen = sum(np.count_nonzero(own.state != UNKNOWN) * own.interval for own in stretches)
    hours = seconds / 3600 or np.nan
    return {
        "rest_duration": quantile(lengths[rested], 0.5),
        "walk_duration": quantile(lengths[~rested], 0.5),
        "long_rest": quantile(lengths[rested], LONG),
        "long_walk": quantile(lengths[~rested], LONG),
        "moving_fraction": walking / (seen or np.nan),
        "departures": len(events["departure", "complete"]) / hours,
        "stops": len(events["stop", "complete"]) / hours,
        "aborted": len(events["departure", "aborted"]) / hours,
        "departure_duration": quantile(events["departure", "complete"], 0.5),
        "stop_duration": quantile(events["stop", "complete"], 0.5),
    }


def quantile(values: np.ndarray | list[float], probability: float) -> float:
    """NaN if there are no values."""
    return float(np.quantile(values, probability)) if len(values) else np.nan


def _anywhere(stretch: Group) -> Group:
    """An event needs no place on the path, so none is lost for want of one."""
    return replace(stretch, positions=Positions.of(stretch.time, s=np.zeros(stretch.state.shape, np.int8)))


def _whole_spells(stretch: Group) -> tuple[np.ndarray, np.ndarray]:
    """The seconds of each spell that was seen from beginning to end, and whether it was a rest."""
    order = np.argsort(stretch.switches.column, kind="stable")
    time, column, entered = stretch.switches.only(order)
    whole = np.diff(column) == 0
    if (unknown := stretch.state == UNKNOWN).any():
        frame = stretch.switch_frames[order].astype(int)
        whole &= np.diff(np.cumsum(unknown, axis=0)[frame, column]) == 0
    return np.diff(time)[whole], entered[1:][whole]
