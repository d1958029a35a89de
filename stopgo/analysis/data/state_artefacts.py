"""Faults of the recording that only the states show: one artefact of each kind for the whole study."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stopgo.cleaning.artefacts import Artefact
from stopgo.record.group import UNKNOWN, Switches
from stopgo.tracks.clocks import find_offsets
from stopgo.tracks.gait import Gait, Member
from stopgo.tracks.rides import VEHICLE
from stopgo.tracks.scale import measure_bouts, some_groups
from stopgo.tracks.speeds import SpeedSample
from stopgo.tracks.supplied import stopped_but_walking
from stopgo.words import listed, number, percent, span

FEW = 5  # animals or groups that a warning names
_MOST_SHIFTS = 20  # but these are to be copied, so more are given
# Starts that the usual animal makes in the time for which one is seen to make none. They come in bursts, so
# a quiet animal in a quiet group may well miss ten.
_EXPECTED = 30


def find_artefacts(
    sample: SpeedSample, ridden: list[np.ndarray], gait: Gait, tracks: pd.DataFrame, switches: pd.DataFrame
) -> list[Artefact]:
    """The gravest first. `ridden` marks each group's rides, if any, and `sample` is without them."""
    wrong = _astray(sample, gait) if gait.scored else _jitter(sample, gait)
    found = [
        wrong,
        None if wrong else _clocks(sample, gait, switches),
        _contrary(gait),
        _rides(sample, ridden),
        _flicker(sample, gait),
        _constant(sample, tracks, switches),
    ]
    return [artefact for artefact in found if artefact]


def member_name(group: str, animal: str | None) -> str:
    """An animal in a sentence, or a whole group."""
    return f"group '{group}'" if animal is None else f"'{animal}' in group '{group}'"


def _astray(sample: SpeedSample, gait: Gait) -> Artefact | None:
    if (share := stopped_but_walking(sample, gait)) is None:
        return None
    text = (
        f"The supplied states contradict the movement: for {percent(share)} of the time in which they are "
        "“stopped”, the animals go at a walk. Their switches are then not starts and stops, so nothing is "
        "said of who prompts whom. If a label means that the animal was not seen, list it under "
        "input.unknown; or take out input.columns.state, to find the states from speed."
    )
    return Artefact("supplied states", text, _all_groups(sample), "none")


def _jitter(sample: SpeedSample, gait: Gait) -> Artefact | None:
    bouts = measure_bouts(some_groups(sample), gait)
    if not bouts.lead_nowhere:
        return None
    text = (
        f"Most “walks” lead nowhere: they last about {span(float(np.median(bouts.walks)))}, and the animal "
        "is then back where it was. They are sway or jitter, so nothing is said of who prompts whom. Raise "
        "states.smoothing or states.threshold, or set states.shortest_bout, and check the report's traces."
    )
    return Artefact("jitter", text, _all_groups(sample), "none")


def _clocks(sample: SpeedSample, gait: Gait, switches: pd.DataFrame) -> Artefact | None:
    rows_of, shifts, wrong = switches.groupby("group", observed=True).indices, dict[str, float](), []
    time, entered, ids = switches["time"].to_numpy(float), switches["moving"].to_numpy(bool), switches["id"]
    for group in (group for group in sample.groups if group.name in rows_of):
        rows = rows_of[group.name]
        own = Switches(time[rows], pd.Index(group.ids).get_indexer(ids.iloc[rows]), entered[rows])
        late = find_offsets(own, len(group.ids), group.interval, gait.smoothing, len(sample.groups))
        if late is not None:
            wrong.append(group)
            prefix = f"{group.name}/" * (len(sample.groups) > 1)
            shifts |= {prefix + animal: -off for animal, off in zip(group.ids, late, strict=True) if off}
    if not wrong:
        return None
    worst = sorted(shifts, key=lambda name: -abs(shifts[name]))
    # In plain digits, since they are to be copied.
    lines = listed((f"'{name}': {float(f'{shifts[name]:.2g}'):g}" for name in worst), _MOST_SHIFTS)
    text = (
        f"The clocks in {_groups([group.name for group in wrong])} seem to disagree: some animals respond "
        "before they are prompted, in starts and stops alike. A clock that is early passes for a leader, so "
        f"none there is told as more or less followed. To mend it, add these seconds under "
        f"cleaning.shift: {lines}."
    )
    animals = sorted({animal for group in wrong for animal in group.ids})
    return Artefact("clocks", text, [group.name for group in wrong], animals=animals)


def _contrary(gait: Gait) -> Artefact | None:
    if not gait.contrary:
        return None
    text = (
        f"The supplied states of {_members(gait.contrary)} contradict the movement, and were left out: they "
        "move faster when “stopped” than when “walking”. Check whether their two labels have changed places."
    )
    return _of_members("reversed states", text, gait.contrary)


def _rides(sample: SpeedSample, ridden: list[np.ndarray]) -> Artefact | None:
    if not ridden:
        return None
    pairs = list(zip(sample.groups, ridden, strict=True))
    riders = [
        Member(group.name, group.ids[k]) for group, own in pairs for k in np.flatnonzero(own.any(axis=0))
    ]
    seconds = sum(own.any(axis=1).sum() * group.interval for group, own in pairs)
    text = (
        f"For {span(seconds)} in all, {_members(riders)} went far faster than the animals walk, as in a "
        "vehicle. That time was left out, and the states were fitted to the rest. If the collars were not "
        "yet on the animals, or no longer, set cleaning.start or cleaning.end; if the animals do travel so "
        f"fast, set states.threshold to {number(VEHICLE / 2)} m/s or more."
    )
    return _of_members("rides", text, riders)


def _flicker(sample: SpeedSample, gait: Gait) -> Artefact | None:
    if not gait.flicker:
        return None
    text = (
        f"Speed is measured over {span(gait.smoothing)}. Over {span(gait.flicker.smoothing)} there are "
        f"{number(gait.flicker.times, 2)} times as many starts, of bouts far briefer than the rest, which "
        "were taken for sway, strides or jitter. If they are the bouts that you study, set states.smoothing "
        f"to {gait.flicker.smoothing:.3g}."
    )
    return Artefact("flicker", text, _all_groups(sample))


def _constant(sample: SpeedSample, tracks: pd.DataFrame, switches: pd.DataFrame) -> Artefact | None:
    """Those that keep to one state for as long as it takes the usual animal to switch many times."""
    members = [Member(group.name, animal) for group in sample.groups for animal in group.ids]
    seen, walking = np.zeros((2, len(members)))
    first, moving = 0, tracks["moving"].to_numpy(np.int8, na_value=UNKNOWN)
    for group in sample.groups:
        state, own = moving[group.rows].reshape(-1, len(group.ids)), slice(first, first + len(group.ids))
        seen[own], walking[own] = (np.sum(each, axis=0) * group.interval for each in (state >= 0, state == 1))
        first = own.stop
    made = switches.groupby(["group", "id"], observed=True).size()
    counts = np.array([made.get((own.group, own.id), 0) for own in members])
    if not counts.any():
        return None
    usual = np.median(counts[counts > 0] / 2 / seen[counts > 0])
    constant = np.flatnonzero((counts == 0) & (usual * seen >= _EXPECTED))
    still, restless = ([members[k] for k in constant if (walking[k] > 0) == own] for own in (False, True))
    if not len(constant):
        return None
    said = [f"Never {verb}: {_members(own)}." for verb, own in (("moves", still), ("stops", restless)) if own]
    text = (
        f"{' '.join(said)} The others switch often. A fallen collar, a tracked "
        "object or a noisy device looks like this; if it is one, list it under input.leave_out_animals, "
        "since it counts as a neighbour of the rest."
    )
    return _of_members("one state", text, [*still, *restless])


def _of_members(kind: str, text: str, members: Sequence[Member]) -> Artefact:
    """What is named has no switches, and so cannot make a leader or a rung."""
    return Artefact(kind, text, sorted({own.group for own in members}))


def _members(members: Sequence[Member]) -> str:
    if len({own.group for own in members}) == 1:
        return f"{listed((repr(own.id) for own in members), FEW)} in {member_name(members[0].group, None)}"
    return listed((member_name(own.group, own.id) for own in members), FEW)


def _groups(names: Sequence[str]) -> str:
    return f"group{'s' * (len(names) > 1)} {listed((repr(name) for name in names), FEW)}"


def _all_groups(sample: SpeedSample) -> list[str]:
    return [group.name for group in sample.groups]
