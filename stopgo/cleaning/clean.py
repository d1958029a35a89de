"""Raw fixes to positions on a common clock, with an account of every change."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from stopgo.cleaning.artefacts import Artefact
from stopgo.cleaning.clock import SPARSE, Clock, find_clock, usual_step
from stopgo.cleaning.cohesion import covers_only_events
from stopgo.cleaning.doubles import copied_groups, slip_doubts
from stopgo.cleaning.doubts import (
    false_stop_doubts,
    grid_doubts,
    loss_doubts,
    main_cause,
    seam_doubts,
    sparse_doubts,
)
from stopgo.cleaning.fallen import drop_fallen
from stopgo.cleaning.jumps import SURE, drop_jumps, drop_origin, speed_limit
from stopgo.cleaning.labels import FAULT_LABELS
from stopgo.cleaning.logs.account import Origin
from stopgo.cleaning.logs.clean import clean_log
from stopgo.cleaning.logs.tables import no_rows
from stopgo.cleaning.offsets import check_shifts, drop_strangers, shift_clocks, zone_doubts
from stopgo.cleaning.recording.leaps import undo_leaps
from stopgo.cleaning.recording.mend import Recording, mend
from stopgo.cleaning.recording.silences import find_silences
from stopgo.cleaning.recording.tell import artefacts
from stopgo.cleaning.repeats import drop_repeats
from stopgo.cleaning.resample import Grid, resample
from stopgo.cleaning.seams import break_at_seams
from stopgo.cleaning.settings import CleaningSettings
from stopgo.cleaning.stitch import in_fragments, most_at_once, stitch
from stopgo.cleaning.times import apply_window, drop_duplicates, drop_wild_times
from stopgo.cleaning.track import Track
from stopgo.cleaning.words import Doubt, listed, of_groups
from stopgo.errors import InputError
from stopgo.progress import progress
from stopgo.readers.files import matches
from stopgo.readers.fixes import Fault, RawFixes
from stopgo.readers.limits import check_animals, check_fixes
from stopgo.readers.wording import FRAME, for_frame, worded_for

_MOST_FRAMES_A_FIX = 1000  # more would only fill the memory with straight lines


@dataclass(frozen=True)
class CleanFixes:
    """Positions on a common clock, and what cleaning changed.

    `table` has `group` and `id` (categoricals), `time` (s), `x` and `y` (m; NaN where unknown), `filled`
    (bridged across a short gap), and `timestamp` (UTC) and `state` (1, 0 or NaN) where the input has them.
    It is sorted by group, time and id, with a row for every animal at each frame at which any is seen.
    `quality` is what `stopgo check --json` prints.

    A log of behaviour also gives its bouts (`log`), when each animal was `seen`, and its `points` events.

    In `quality`, each of `groups` has `name`, `animals`, `rows` read, `fixes` kept, `interval`, `duration`,
    `bouts`, `events_only`, `max_gap`, `max_speed`, `faults`, and `zero`, the seconds since 1970 at which its
    clock reads 0. Beside them are `files`, `left_out`, `warnings`, `artefacts`, `simulated`, `time_zone` and
    `control_residual` (m). For a log, `log` has its `behaviours`, the groups `scanned`, `between_bouts`, the
    `cut` of counts, `points`, `notes`, `positions` and `position_groups`.
    """

    table: pd.DataFrame
    quality: dict[str, Any]
    log: pd.DataFrame = field(default_factory=lambda: no_rows("log"))
    seen: pd.DataFrame = field(default_factory=lambda: no_rows("seen"))
    points: pd.DataFrame = field(default_factory=lambda: no_rows("points"))


@dataclass(frozen=True)
class _Group:
    recording: Recording
    clock: Clock
    zero: float  # the raw time at which `time` is 0
    quality: dict[str, Any]

    @property
    def grid(self) -> Grid:
        return self.recording.grid

    @property
    def time(self) -> np.ndarray:
        origin = round(self.clock.origin - self.zero, 6 if self.zero else 12)
        time = origin + self.grid.frames * self.clock.interval
        return np.where(abs(time) < 1e6, time.round(9), time)


class _Unusable(Exception):
    """Nothing is left of a group, for the reason given."""


def clean_fixes(raw: RawFixes, settings: CleaningSettings | None = None) -> CleanFixes:
    """Drop faulty fixes, put each group on one clock, bridge short gaps and leave long ones unknown."""
    with worded_for(raw.source):
        settings = settings or CleaningSettings()
        check_shifts(raw if raw.log is None else replace(raw, table=raw.log.table), settings.shift)
        return _clean(raw, settings) if raw.log is None else _clean_log(raw, settings)


def _clean_log(raw: RawFixes, settings: CleaningSettings) -> CleanFixes:
    """The log, and any positions beside it, on the log's clock."""
    log = clean_log(raw, settings)
    quality, groups, said = log.quality, [], []
    animals = {group["name"]: group["animals"] for group in quality["groups"]}
    own_pace = settings.model_copy(update={"interval": None, "max_gap": None, "undo_swaps": False})
    for name, rows in sorted(raw.table.groupby("group").indices.items()):
        rows = rows[raw.table["id"].iloc[rows].isin(animals.get(str(name), [])).to_numpy()]
        own: list[Doubt] = []
        try:
            if len(rows):
                groups.append(_clean_group(str(name), rows, raw, own_pace, own, log.origins[str(name)]))
        except _Unusable as reason:
            own = [Doubt("left_out", f"they are not used, because {reason}")]
        said += [(str(name), doubt) for doubt in own]
    doubts = of_groups(said, "Positions of group")
    check_fixes(sum(group.grid.x.size for group in groups), raw.source, "positions")
    placed = {group.quality["name"]: group.quality["animals"] for group in groups}
    unplaced = [each for name, own in animals.items() for each in own if each not in placed.get(name, [])]
    if groups and unplaced:
        doubts.append(f"There are no positions of {listed(unplaced)}, so who is near them is unknown.")
    quality["log"] |= {"positions": bool(groups), "position_groups": [group.quality for group in groups]}
    quality["warnings"] += doubts
    if raw.source == FRAME:
        quality["warnings"] = [for_frame(warning) for warning in quality["warnings"]]
    table = _table(groups, raw.clock == "date") if groups else no_rows("fixes")
    return CleanFixes(table, quality, log.bouts, log.seen, log.points)


def _clean(raw: RawFixes, settings: CleaningSettings) -> CleanFixes:
    groups: list[_Group] = []
    left_out = list(raw.left_out)
    doubts = []
    positions = 0
    for name, rows in progress(sorted(raw.table.groupby("group").indices.items()), "cleaning"):
        own: list[Doubt] = []
        try:
            groups.append(_clean_group(str(name), rows, raw, settings, own))
            check_fixes(positions := positions + groups[-1].grid.x.size, raw.source, "positions")
        except _Unusable as reason:
            left_out.append({"group": str(name), "reason": str(reason)})
            own = [Doubt("left_out", f"left out, because {reason}")]
        doubts += [(str(name), doubt) for doubt in own]
    if not groups:
        raise InputError(f"{raw.source}: nothing to analyse, because {left_out[-1]['reason']}.")
    warnings = of_groups(doubts)
    warnings += copied_groups([group.grid for group in groups], [group.quality["name"] for group in groups])
    warnings = [*map(for_frame, warnings)] if raw.source == FRAME else warnings
    found = _mend_recording(groups, raw, settings)
    quality = {
        "groups": [group.quality for group in groups],
        "files": raw.files,
        "left_out": left_out,
        "warnings": [*raw.warnings, *(artefact.text for artefact in found), *warnings],
        "artefacts": [asdict(artefact) for artefact in found],
        "simulated": raw.settings.simulated,
        "control_residual": raw.control_residual,
        "time_zone": raw.settings.time_zone,
    }
    return CleanFixes(_table(groups, raw.clock == "date"), quality)


def _mend_recording(groups: Sequence[_Group], raw: RawFixes, settings: CleaningSettings) -> list[Artefact]:
    """Mend what would pass for behaviour, and add that to each group's account."""
    mend([group.recording for group in groups], settings)
    for group in groups:
        own, quality = group.recording, group.quality
        for column, faults in enumerate(quality["faults"][: len(quality["animals"])]):
            faults["exchanged"] += 0 if own.touches is None else int(own.touches[column])
            faults |= {"steadied": own.moved, "unsteady": own.frames and own.frames - len(own.grid.frames)}
        if own.frames or own.touches is not None:
            quality["bouts"] = own.grid.bouts()
    recordings = {group.quality["name"]: group.recording for group in groups}
    animals = {group.quality["name"]: group.quality["animals"] for group in groups}
    found = list(artefacts(recordings, animals, settings, raw.clock))
    return [replace(own, text=for_frame(own.text)) for own in found] if raw.source == FRAME else found


def _tracks(table: pd.DataFrame, rows: np.ndarray, place: str) -> Iterator[Track]:
    codes = table["id"].array.codes[rows]
    counts = np.bincount(codes)
    check_animals(int(np.count_nonzero(counts)), place)
    rows = rows[np.argsort(codes, kind="stable")]
    columns = [table[key].to_numpy() for key in ("time", "x", "y", "state") if key in table]
    fault = table["fault"].to_numpy()
    ends = np.cumsum(counts)
    for code in np.flatnonzero(counts):
        own = rows[ends[code] - counts[code] : ends[code]]
        kinds = fault[own]
        faults = Counter({Fault(kind).name: int(n) for kind, n in enumerate(np.bincount(kinds)) if kind})
        own = own[kinds == 0]
        own = own[np.argsort(columns[0][own], kind="stable")]
        time, x, y, *state = (column[own] for column in columns)
        yield Track(table["id"].cat.categories[code], time, x, y, state[0] if state else None, faults)


def _seen(tracks: Sequence[Track], reason: str) -> list[Track]:
    if not (seen := [track for track in tracks if len(track)]):
        raise _Unusable(reason)
    return seen


def _clean_group(
    name: str,
    rows: np.ndarray,
    raw: RawFixes,
    settings: CleaningSettings,
    doubts: list[Doubt],
    log: Origin | None = None,
) -> _Group:
    """Positions beside a `log` count from its origin, and need not show a start or a group that travels."""
    place = f"{raw.source}, group '{name}'"
    everyone = list(_tracks(raw.table, rows, place))
    cause = main_cause(everyone, raw)
    tracks = _seen(everyone, f"no row has both a time and a position that can be trusted ({cause})")
    shift_clocks(tracks, name, settings.shift)
    doubts += slip_doubts(tracks)
    drop_wild_times(tracks)
    drop_strangers(tracks, doubts)
    first = log.first if log else min(float(track.time[0]) for track in tracks if len(track))
    apply_window(tracks, first, raw, settings)
    tracks = _seen(tracks, "no fix lies between cleaning.start and cleaning.end")
    clock = find_clock(tracks, settings.interval)
    for track in tracks:
        if clock:
            clock.snap(track)
        drop_duplicates(track, place, raw.clock == "date")
    if clock is None:
        raise _Unusable("no animal has fixes at two different times")
    if clock.native > _MOST_FRAMES_A_FIX * clock.interval:
        raise InputError(
            f"{place}: cleaning.interval is {clock.interval:g} s, but fixes come every {clock.native:g} s, "
            "so nearly every frame would be made up. Raise it, or leave it out."
        )
    tracks = _seen(tracks, "all its fixes contradict each other")
    max_gap = max(5 * clock.native, 1.0) if settings.max_gap is None else settings.max_gap
    reach = max(max_gap + clock.tolerance, 1.5 * clock.native)
    limit, leaps = _mend_positions(tracks, name, clock, reach, raw, settings, doubts)
    tracks = _seen(tracks, "every fix is a jump; raise cleaning.max_speed")
    absent = [track for track in everyone if not len(track)]
    fragmented = in_fragments(tracks)
    tracks = tracks if log else _stitched(tracks, limit, reach, settings.stitch, doubts)
    fixes = sum(map(len, tracks))
    slow = [track.id for track in tracks if len(track) > 2 and usual_step(track.time) > 1.6 * clock.native]
    silences = find_silences(tracks, reach, bridge=bool(settings.silent_at_rest))
    grid = resample(tracks, clock, reach, place)
    if grid is None:
        raise _Unusable("no two fixes are close enough in time to give a speed; raise cleaning.max_gap")
    if not fragmented and not all(map(len, tracks)):  # those that had only lone fixes
        absent += [track for track in tracks if not len(track)]
        grid = grid.of([column for column, track in enumerate(tracks) if len(track)])
        tracks = [track for track in tracks if len(track)]

    zero = log.zero if log else 0.0
    if raw.clock in ("date", "clock") and not log:
        zero = clock.origin + float(clock.frames(np.array(first))) * clock.interval
    events_only = matches(name, raw.settings.events_only or [])
    if raw.settings.events_only is None and not log and covers_only_events(grid):
        events_only = True
        doubts.append(
            Doubt(
                "events_only",
                "the record seems to cover only the events, so it gives latencies but no spontaneous rates "
                "or distances; list every such group under input.events_only, since one with few events is "
                "not recognised",
            )
        )
    doubts += loss_doubts(tracks, absent, raw)
    if not log:
        doubts += sparse_doubts(slow, clock.interval)
        doubts += list(grid_doubts(grid, [track.id for track in tracks], doubts))
    quality = {
        "name": name,
        "animals": [track.id for track in tracks],
        "fixes": fixes,
        "rows": len(rows),
        "interval": clock.interval,
        "duration": round(float(grid.frames[-1] - grid.frames[0]) * clock.interval, 6),
        "bouts": grid.bouts(),
        "events_only": events_only,
        "max_gap": max_gap,
        "max_speed": limit if np.isfinite(limit) else None,
        "faults": [
            {"id": track.id} | {key: track.faults[key] for key in FAULT_LABELS}
            for track in (*tracks, *absent)
        ],
        "zero": zero if raw.clock in ("date", "epoch") else None,
    }
    return _Group(Recording(grid, leaps, silences), clock, zero, quality)


def _stitched(
    tracks: list[Track], limit: float, reach: float, wanted: bool | None, doubts: list[Doubt]
) -> list[Track]:
    at_once = most_at_once(tracks)
    fragmented = in_fragments(tracks)
    joined = stitch(tracks, limit, reach) if (fragmented if wanted is None else wanted) else tracks
    if fragmented or len(joined) < len(tracks):
        doubts.append(
            Doubt(
                "fragments",
                f"{len(tracks)} identities, but at most {at_once} at once, so they seem to be fragments; "
                f"joining those that plainly continue each other (cleaning.stitch) leaves {len(joined)}, and "
                "the group's size is always the number seen at the time",
            )
        )
    return joined


def _mend_positions(
    tracks: list[Track],
    name: str,
    clock: Clock,
    reach: float,
    raw: RawFixes,
    settings: CleaningSettings,
    doubts: list[Doubt],
) -> tuple[float, list[float]]:
    """Drop the positions that an animal did not have.

    Returns the speed beyond which a step is a jump, and when identities were exchanged at a distance.
    """
    limit = settings.max_speed or speed_limit(tracks, reach)
    keep = [
        t.id for t in tracks if any(matches(own, settings.keep_still) for own in (t.id, f"{name}/{t.id}"))
    ]
    for track in tracks:
        drop_origin(track, limit, reach)
    tracks = [track for track in tracks if len(track)]
    leaps = undo_leaps(tracks, limit, reach, clock.native) if settings.undo_swaps else []
    # Repeats first, since the leap that ends them would be taken for a jump or a seam.
    repeats = drop_repeats(tracks, keep, reach)
    # Between sparse fixes a whole walk may be one step, which the limit then knows nothing of.
    margin = SURE if clock.native >= SPARSE and not settings.max_speed else 1
    seams = break_at_seams(tracks, margin * limit, reach, clock.native)
    for track in tracks:
        drop_jumps(track, limit, reach, settings.max_speed is not None)
    off_zone = list(zone_doubts(tracks))
    fallen = drop_fallen(tracks, keep)
    doubts += [*false_stop_doubts(repeats, fallen, raw.clock), *seam_doubts(seams, raw.clock), *off_zone]
    return limit, leaps


def _table(groups: Sequence[_Group], dated: bool) -> pd.DataFrame:
    ids = pd.Index(sorted({animal for group in groups for animal in group.quality["animals"]}))

    def joined(arrays: Iterator[Any]) -> np.ndarray:
        flat = [array.ravel() for array in arrays]
        return flat[0] if len(flat) == 1 else np.concatenate(flat)

    def each_frame(values: Iterator[np.ndarray]) -> np.ndarray:
        return joined(np.repeat(v, group.grid.x.shape[1]) for v, group in zip(values, groups, strict=True))

    group_codes = np.repeat(np.arange(len(groups), dtype=np.int32), [group.grid.x.size for group in groups])
    id_codes = (np.tile(ids.get_indexer(g.quality["animals"]).astype(np.int32), len(g.time)) for g in groups)
    columns = {
        "group": pd.Categorical.from_codes(group_codes, [group.quality["name"] for group in groups]),
        "id": pd.Categorical.from_codes(joined(id_codes), ids),
        "time": each_frame(group.time for group in groups),
        **{key: joined(getattr(group.grid, key) for group in groups) for key in ("x", "y", "filled")},
    }
    if dated:
        micro = each_frame(np.rint((group.zero + group.time) * 1e6).astype(np.int64) for group in groups)
        columns["timestamp"] = pd.DatetimeIndex(micro.view("datetime64[us]"), tz="UTC")
    if groups[0].grid.state is not None:
        columns["state"] = joined(group.grid.state for group in groups)
    return pd.DataFrame(columns, copy=False)
