"""What the user must be told of a group's animals, each as the end of a sentence."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from stopgo.cleaning.clock import SPARSE
from stopgo.cleaning.cohesion import NOT_TOGETHER, group_doubt, never_in_company
from stopgo.cleaning.doubles import twin_doubts
from stopgo.cleaning.fallen import Fallen
from stopgo.cleaning.labels import FAULT_LABELS
from stopgo.cleaning.resample import Grid
from stopgo.cleaning.rounding import rounding_doubt
from stopgo.cleaning.track import Track
from stopgo.cleaning.words import Doubt, instant, listed
from stopgo.readers.fixes import Clock, RawFixes

_REJECTED = ("no_time", "flagged", "at_zero", "impossible", "wild_time", "conflict", "jump", "isolated")
_LOST = (*_REJECTED, "no_position", "outside_window", "repeated")
_TOLD_ELSEWHERE = ("alone", "fallen")


def main_cause(tracks: Sequence[Track], raw: RawFixes, among: Sequence[str] = _LOST) -> str:
    """The fault that cost these animals the most fixes."""
    counts = Counter({key: sum(track.faults[key] for track in tracks) for key in among})
    key = counts.most_common(1)[0][0]
    return FAULT_LABELS[key] + (f": {raw.flag_reason}" if key == "flagged" and raw.flag_reason else "")


def loss_doubts(tracks: Sequence[Track], absent: Sequence[Track], raw: RawFixes) -> Iterator[Doubt]:
    """Animals that have no fix left, or that lost many."""
    causes: dict[str, list[str]] = {}
    for track in absent:
        if not any(track.faults[key] for key in _TOLD_ELSEWHERE):
            causes.setdefault(main_cause([track], raw), []).append(track.id)
    for cause, names in causes.items():
        yield Doubt("absent", f"no usable fix of {listed(names)}, so the group is counted without ({cause})")
    if spoilt := [t for t in tracks if sum(t.faults[key] for key in _REJECTED) > max(5, len(t) / 10)]:
        yield Doubt(
            "rejected",
            f"over a tenth of the fixes of {listed([track.id for track in spoilt])} were rejected "
            f"({main_cause(spoilt, raw, _REJECTED)}); see the faults of each animal",
        )


def sparse_doubts(slow: Sequence[str], interval: float) -> Iterator[Doubt]:
    """Fixes that are too far apart, of the animals in `slow` or of all."""
    if slow:
        yield Doubt(
            "sparser",
            f"the fixes of {listed(slow)} are sparser than the others', so their switches are less "
            "sharply timed or unknown; consider cleaning.interval or input.leave_out_animals",
        )
    if interval >= SPARSE:
        yield Doubt(
            "sparse",
            f"fixes are {interval:.5g} s apart, too sparse for latencies of about a second, as sheep "
            "have, and for the order of such switches (if the times are not in seconds, set input.time_unit)",
        )


def grid_doubts(grid: Grid, names: Sequence[str], earlier: Sequence[Doubt]) -> Iterator[Doubt]:
    """What the positions on the common clock show. `earlier` are the doubts so far."""
    if doubt := rounding_doubt(grid):
        yield Doubt("rounded", doubt)
        return  # since rounding explains animals that seem to coincide or to scatter
    yield from twin_doubts(grid, names)
    if alone := [names[column] for column in never_in_company(grid)]:
        yield Doubt(
            "never_in_company",
            f"no other animal is ever recorded together with {listed(alone)}; check the clocks",
        )
    told = any(doubt.kind == NOT_TOGETHER for doubt in earlier)
    if not told and (apart := group_doubt(grid)):
        yield apart


def false_stop_doubts(
    repeats: Mapping[str, Sequence[float]], fallen: Sequence[Fallen], clock: Clock
) -> Iterator[Doubt]:
    """Which animals seemed to stand when they did not, and from when."""
    if repeats:
        runs = [
            f"'{name}' from {instant(times[0], clock)}" + f" ({len(times)} times in all)" * (len(times) > 1)
            for name, times in repeats.items()
        ]
        yield Doubt(
            "repeated",
            f"one position is repeated, as when the fix is lost, for {listed(runs, '')}; those fixes are "
            "taken as unknown, not as a stop, unless you list the animal under cleaning.keep_still",
        )
    for one in fallen:
        yield Doubt(
            "fallen",
            f"'{one.id}' lies still from {instant(one.time, clock)} to the end while the others go "
            f"{one.left_by:.3g} m away, like a collar that has fallen off; it is left out from then on, "
            "unless you list it under cleaning.keep_still",
        )


def seam_doubts(seams: Sequence[float], clock: Clock) -> Iterator[Doubt]:
    """Where records were joined."""
    if seams:
        yield Doubt(
            "seams",
            f"all the animals leap at once at {listed([instant(time, clock) for time in seams], '')}, as "
            "where records are joined end to end; a new bout starts there",
        )
