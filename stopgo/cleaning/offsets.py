"""Animals that are on another clock than their group, by hours, weeks or years."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from stopgo.cleaning.cohesion import NOT_TOGETHER
from stopgo.cleaning.track import Track, middle, places_at
from stopgo.cleaning.words import Doubt, listed, span
from stopgo.errors import InputError
from stopgo.readers.fixes import RawFixes
from stopgo.readers.wording import FRAME

_ROLLOVER = 1024 * 7 * 86400  # GPS counts weeks in ten bits, and old receivers then start again
_ZONES = 1800.0 * np.array([k for k in range(-28, 29) if k])
_SAMPLES = 200
_FEW = 6  # more parties than this are sessions, or a tracker's fragments, and no wrong clocks
_BETTER = 4  # times nearer to the others that a shift must bring an animal


def check_shifts(raw: RawFixes, shifts: Mapping[str, float]) -> None:
    """Refuse a shift for an animal that is not there. One file of a study need not hold every animal."""
    if not shifts or (raw.source != FRAME and not Path(raw.source).is_dir()):
        return
    animals = raw.table[["group", "id"]].drop_duplicates().to_numpy().tolist()
    animals += [[entry["group"], entry["id"]] for entry in raw.left_out if "id" in entry]
    known = {name for group, animal in animals for name in (animal, f"{group}/{animal}")}
    unread = tuple(f"{group}/" for group in raw.settings.leave_out)
    for name in shifts:
        if name not in known and not name.startswith(unread):
            raise InputError(
                f"{raw.source}: cleaning.shift names '{name}', but the animals are "
                f"{listed(sorted({animal for _, animal in animals}))}."
            )


def shift_clocks(tracks: Sequence[Track], group: str, shifts: Mapping[str, float]) -> None:
    """Add to each animal's times what the user gives for it."""
    for track in tracks:
        if shift := shifts.get(f"{group}/{track.id}", shifts.get(track.id)):
            track.time = track.time + shift


def drop_strangers(tracks: Sequence[Track], doubts: list[Doubt]) -> None:
    """Drop animals whose record meets no other, and name parties that never meet the largest."""
    # Of equal parties the latest is trusted, since a receiver that has lost the date falls back in time.
    main, *rest = sorted(_parties(tracks), key=lambda party: (-len(party), -party[0].time[0]))
    if not rest:
        return
    if len(main) == 1:
        doubts.append(
            Doubt(
                NOT_TOGETHER,
                f"{NOT_TOGETHER}: '{rest[0][0].id}' {_offset(rest[0], main)}; check the clocks, which "
                "cleaning.shift corrects, or give each group its own subfolder",
            )
        )
        return
    if len(rest) > _FEW:
        doubts.append(
            Doubt(
                "parties",
                f"{listed([track.id for party in rest for track in party])} are never recorded with "
                f"{listed([track.id for track in main])}; if they are other groups, give each its own "
                "subfolder",
            )
        )
        return
    for party in rest:
        one = len(party) == 1
        doubts.append(
            Doubt(
                "strangers",
                f"{listed([track.id for track in party])} {'is' if one else 'are'} never recorded with the "
                f"others{', and is left out' if one else ''}: {'it' if one else 'the first'} "
                f"{_offset(party, main)}; correct a wrong clock with cleaning.shift, or give another group "
                "its own subfolder",
            )
        )
        if one:
            party[0].drop(np.ones(len(party[0]), bool), "alone")


def _parties(tracks: Sequence[Track]) -> list[list[Track]]:
    """Sets of records that overlap, or that follow on within a few fixes as a tracker's fragments do."""
    parties: list[list[Track]] = []
    end = -np.inf
    for track in sorted((track for track in tracks if len(track)), key=lambda track: track.time[0]):
        if track.time[0] > end:
            parties.append([])
        parties[-1].append(track)
        step = np.median(np.diff(track.time[:100])) if len(track) > 1 else 0
        end = max(end, track.time[-1] + 10 * step)
    return parties


def _offset(party: Sequence[Track], main: Sequence[Track]) -> str:
    """How far off the party's first animal is, and the round shift that puts it among the others, if any."""
    late = party[0].time[0] - float(np.median([track.time[0] for track in main]))
    whom = "them" if len(main) > 1 else f"'{main[0].id}'"
    words = f"starts {span(late)} {'after' if late > 0 else 'before'} {whom}"
    rollovers = round(late / _ROLLOVER)
    if rollovers and abs(late - rollovers * _ROLLOVER) < 30 * 86400:
        return f"{words}, as after a GPS week rollover, which a shift of {-rollovers * _ROLLOVER} s undoes"
    return f"{words} ({abs(late):.0f} s)" if abs(late) >= 120 else words


def zone_doubts(tracks: Sequence[Track]) -> Iterator[Doubt]:
    """Animals that follow the group's path whole hours early or late, as a collar in local time does."""
    long = [track for track in tracks if len(track) and track.time[-1] - track.time[0] > 1800][:100]
    if len(long) < 2:
        return
    start, end = (float(np.median([track.time[at] for track in long])) for at in (0, -1))
    times = np.linspace(start, end, _SAMPLES)
    places = places_at(long, times)
    shifts = _ZONES[abs(_ZONES) < end - start]
    # Of two animals, either could be the one that is off, so only one is named.
    for column in range(len(long) == 2, len(long)):
        centre = middle(np.delete(places, column, axis=1))
        (now,) = _typical(abs(places[:, column] - centre)[None])
        shifted = places_at([long[column]], (times - shifts[:, None]).ravel()).reshape(len(shifts), _SAMPLES)
        then = _typical(abs(shifted - centre))
        if len(shifts) and _BETTER * then.min() < now < np.inf:
            shift = shifts[then.argmin()]
            yield Doubt(
                "zone",
                f"'{long[column].id}' follows the path of the others {span(shift)} "
                f"{'early' if shift > 0 else 'late'}, so its clock seems to be in another time zone; if "
                f"so, give it {shift:.0f} s under cleaning.shift",
            )


def _typical(distances: np.ndarray) -> np.ndarray:
    """The upper quartile of each row, since a group that rests is near at any shift; inf if few are known."""
    known = np.isfinite(distances).sum(axis=1)
    quartile = np.sort(distances, axis=1)[np.arange(len(known)), 3 * known // 4]
    return np.where(known >= _SAMPLES / 4, quartile, np.inf)
