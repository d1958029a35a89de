"""Which columns of a log hold what, from the header alone.

A group may also be a pen, cage or tank, and an animal a cow, bird, focal, RFID or transponder. A start may be
a begin, onset or entry, and an end a stop, offset or exit. A count may be an activity count or motion index.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import ID_RANKS, Layout, find_layout, known_unit

_ANIMALS = (
    "animal|individual|subject|focal|focalanimal|actor|cow|calf|heifer|steer|bull|ewe|sheep|lamb|goat|pig|sow"
    "|piglet|horse|hen|bird|chick|fish|fly|bee|ant|rat|mouse|monkey|dog|deer|tier|kuh|vache|vaca|koe"
)
_NUMBER = "(id|no|nr|num|number|name|tag|code|eid|rfid)?"
_OF_BOUT = "(bout|visit|event|behaviou?r|state|meal|lying|feeding)?"
_WHEN = "(time|datetime|timestamp|ts|at|sec|secs|seconds)?"
_STARTS, _ENDS = (
    "start|started|begin|beginning|onset|entry|enter|arrival",
    "end|ended|stop|finish|offset|exit|departure",
)
# Patterns of keys, in order of preference.
_KEYS = {
    "group": [
        f"(group|herd|flock|troop){_NUMBER}",
        f"(pen|cage|tank|colony|paddock|enclosure|barn){_NUMBER}",
    ],
    "id": [
        *ID_RANKS[0].split(),
        f"({_ANIMALS}){_NUMBER}|id({_ANIMALS})",
        *" ".join(ID_RANKS[1:]).split(),
        f"(rfid|eid|eartag|pit|pittag|transponder|responder|tag|ring|logger|sensor|channel){_NUMBER}",
    ],
    "behaviour": [
        "behaviou?rs?(name|code|label|class|state)?|behav|beh|verhalten|comportement|comportamiento|gedrag",
        "states?|posture|viterbi",
        "(activity|action|act)(name|code|type|state|class)?|behaviou?rtype",
    ],
    "start": [
        f"{_OF_BOUT}({_STARTS}){_WHEN}",
        f"(t|time|datetime|timestamp)({_STARTS}|in|on)|(in|on)time|from|debut|début|beginn|inicio",
    ],
    "end": [
        f"{_OF_BOUT}({_ENDS}){_WHEN}",
        f"(t|time|datetime|timestamp)({_ENDS}|out|off)|(out|off)time|to|until|fin|ende",
    ],
    "duration": [f"{_OF_BOUT}(duration|dur)(sec|secs|seconds)?|(bout|visit)length|dauer|duree|durée"],
    "count": ["(activity|beam|movement)?counts?|activity(index|level)|motionindex|(beam)?(crossings|breaks)"],
    "start_date": [f"({_STARTS})(date|day)|date({_STARTS}|in)"],
    "end_date": [f"({_ENDS})(date|day)|date({_ENDS}|out)"],
    "session": [f"(observation|session|video|film|trial|recording){_NUMBER}", "obsid|day"],
    "status": ["status|eventtype|behaviou?rtype|startstop"],
}
_VAGUE_BEHAVIOURS = ("event", "eventtype", "label", "class", "code", "category", "type", "status", "position")
_OTHER_TIMES = re.compile(
    "(scan|sample|observation|obs|visit|event|bout|meal|clock)time|timeofday|timerelative(hm)?sf|zeit|heure"
    "|minutes?|mins?"
)
_VALUE = re.compile(r"[-+]?\d")
_CLOCK = re.compile(r"\d:\d\d:\d\d")
_BANNER = 30  # rows


@dataclass(frozen=True)
class Sought:
    """What is taken for a log: only a header that leaves no doubt (`sure`), or tracks too (`mixed`)."""

    sure: bool = False
    mixed: bool = False


def log_layout(row: Sequence[str], settings: InputSettings) -> Layout:
    """Read `row` as the header of a log."""
    layout = find_layout(row, settings)
    roles = layout.roles
    if "state" in roles:
        roles.setdefault("behaviour", roles["state"])
    # A data frame's only column of dates is named as the time, though it may be when bouts start.
    taken = {roles[role] for role, name in settings.columns if name and role in roles and role != "time"}
    fits = [_roles_of(header.key) for header in layout.headers]
    for role in _KEYS:
        if getattr(settings.columns, role, None) or (role == "behaviour" and "state" in roles):
            continue
        ranks = {i: own[role] for i, own in enumerate(fits) if role in own and i not in taken}
        layout.settle(role, None)
        if ranks:
            roles[role], *layout.rivals[role] = sorted(ranks, key=ranks.__getitem__)
    if "time" not in roles and "start" not in roles and not layout.has("hour"):
        _other_time(layout)
    for edge in ("start", "end"):  # `start_date` alone holds the time too
        if edge not in roles and f"{edge}_date" in roles and "time" not in roles:
            roles[edge] = roles.pop(f"{edge}_date")
    if "start" not in roles and "time" in roles and _closes_bouts(layout):
        roles["start"] = roles["time"]
    if settings.columns.count and "count" in roles and "start" in roles:  # epochs, with both their edges
        layout.settle("end", None)
        layout.settle("duration", None)
    if "start" in roles and not roles.keys() & {"end", "duration"}:
        roles.setdefault("time", roles["start"])
        del roles["start"]
        if "start_date" in roles:
            roles.setdefault("date", roles.pop("start_date"))
    if roles.get("status") == roles.get("behaviour"):
        roles.pop("status", None)
    return layout


@lru_cache(10_000)
def _roles_of(key: str) -> dict[str, int]:
    """The roles that a header fits, each with its rank among the names for that role."""
    return {
        role: rank
        for role, patterns in _KEYS.items()
        for rank, pattern in reversed(list(enumerate(patterns)))
        if re.fullmatch(pattern, key)
    }


def _other_time(layout: Layout) -> None:
    """Headers of time that only logs have. `minute` is its own unit."""
    for column, header in enumerate(layout.headers):
        if _OTHER_TIMES.fullmatch(header.key):
            layout.roles["time"] = column
            layout.headers[column] = replace(header, unit=header.unit or known_unit(header.key))
            return


def _closes_bouts(layout: Layout) -> bool:
    """Whether a column called `time` has an end or a duration beside it, and is not that end itself."""
    return layout.roles.get("end") != layout.roles["time"] and bool(layout.roles.keys() & {"end", "duration"})


def has_bouts(layout: Layout) -> bool:
    """Whether two of start, end and duration are there."""
    return len(layout.roles.keys() & {"start", "end", "duration"}) > 1


def vague_behaviours(layout: Layout) -> list[int]:
    """Columns such as `event` or `label`, which hold behaviours if they hold words and nothing else does."""
    return [column for key in _VAGUE_BEHAVIOURS if (column := layout.find(key)) is not None]


def find_log_header(head: Sequence[Sequence[str]], settings: InputSettings) -> tuple[int, int]:
    """The row that is most like the header of a log, and how much: 0 for not at all."""
    best, values = (0, 0, 0), 0
    for number, row in enumerate(head):
        # Below a header that may do, many rows of its width that hold numbers are its data, and no banner.
        values += bool(best[1] and len(row) == len(head[best[0]]) and any(map(_VALUE.match, row)))
        if values > _BANNER:
            break
        if len(row) < 2 or not (any(re.search(r"[^\W\d]", cell) for cell in row) or settings.columns.time):
            continue
        if any(map(_CLOCK.search, row)):  # no header has one, and trying every row is slow
            continue
        layout = log_layout(row, settings)
        says_what = has_bouts(layout) or bool(layout.roles.keys() & {"behaviour", "count"})
        score = 4 * says_what + 2 * (layout.timed or has_bouts(layout)) + ("id" in layout.roles)
        width = sum(map(bool, row))  # a title such as `Date: 3 May` is narrower than a wide table's header
        if score and (score, width) > best[1:]:
            best = (number, score, width)
        if score >= 6:
            break
    return best[:2]
