"""Which column holds what, from the header."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from stopgo.errors import InputError
from stopgo.readers.settings import Columns, InputSettings

_UNITS = {
    "m": "m|meters?|metres?",
    "cm": "cm|centimet(er|re)s?",
    "mm": "mm|millimet(er|re)s?",
    "km": "km|kilomet(er|re)s?",
    "ft": "ft|feet|foot",
    "in": "in|inch(es)?",
    "px": "px|pix|pixels?",
    "degrees": "°|deg|degrees?|dd|decimal degrees|wgs ?84",
    "s": "s|secs?|seconds?",
    "ms": "ms|msec|millis(econds?)?",
    "us": "us|μs|microseconds?",
    "ns": "ns|nanoseconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days?",
    "frames": "frames?",
    "utc": "utc|gmt|z",
}
# In order of preference. Keys are in lower case, without spaces, punctuation or a unit.
_NAMES = {
    "group": "group groupid groupname herd herdid flock flockid troop",
    "id": "individuallocalidentifier animalid individualid animal individual animalname id identity ind "
    "subject subjectid trackid track name taglocalidentifier tagid tag collarid collar deviceid device",
    "time": "timestamp datetime utcdatetime gmtdatetime gpsdatetime acquisitiontime utctime gmttime time t "
    "gpstime fixtime seconds secs sec elapsed elapsedtime epoch unixtime unix epochtime localdatetime "
    "localtime studylocaltimestamp",
    "date": "utcdate gmtdate date gpsdate fixdate localdate",
    "frame": "frame frames frameidx frameindex framenumber frameno framenum frameid",
    "x": "x easting utmeasting east xpos posx",
    "y": "y northing utmnorthing north ypos posy",
    "lon": "locationlong longitude lon long lng gpslongitude longitudeew",
    "lat": "locationlat latitude lat gpslatitude latitudens",
}
CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_AXES = {"x": "x", "y": "y", "lon": "longitude|long|lon|lng", "lat": "latitude|lat"}


@dataclass(frozen=True)
class Header:
    """One column's name: as typed, without its unit, and reduced to a key."""

    raw: str
    bare: str
    key: str
    unit: str | None


@dataclass
class Layout:
    """What a table's columns are. A format that is recognised adjusts it."""

    headers: list[Header]
    roles: dict[str, int]
    pairs: dict[str, tuple[int, int]]  # the two position columns, for each animal or body part; "" if unnamed
    geographic: bool
    format: str = "table"
    unit: str | None = None
    utc: bool = False
    rows_are_frames: bool = False
    film: str | None = None
    flags: dict[int, bool] = field(default_factory=dict)  # column, and the value that rejects a fix
    reprieve: int | None = None  # column whose true overrules the flags
    unassigned: Sequence[str] | None = None  # ids that mean no animal, where the format has such rows
    warnings: list[str] = field(default_factory=list)

    def find(self, *keys: str) -> int | None:
        """The column of the first of `keys` that is present."""
        present = [header.key for header in self.headers]
        return next((present.index(key) for key in keys if key in present), None)

    def has(self, *keys: str) -> bool:
        """Whether every one of `keys` is a column."""
        return all(self.find(key) is not None for key in keys)

    @property
    def timed(self) -> bool:
        """Whether some column can give the time."""
        return bool(self.roles.keys() & {"time", "date", "frame"}) or self.has(*CALENDAR)


def known_unit(text: str) -> str | None:
    """The usual symbol for a unit, however it is spelt."""
    text = unicodedata.normalize("NFKC", text).casefold().strip(" ()[]")
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, text)), None)


def parse_header(raw: str) -> Header:
    """Split `X (cm)`, `x_cm` or R's `x..cm.` into a name and a unit."""
    bare, unit = raw.strip().lstrip("#\ufeff").strip(), None
    if found := re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", bare):
        bare, unit = found[1], known_unit(found[2]) or found[2].strip() or None
    elif re.fullmatch(r"(.*[\s_./])?N[_./]S", bare, re.I):
        pass  # a hemisphere, not seconds
    elif (found := re.fullmatch(r"(.+?)[\s_./-]+([^\s_./-]+)\.?", bare)) and known_unit(found[2]):
        bare, unit = found[1], known_unit(found[2])
    return Header(raw, bare, _key(bare), unit)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def find_layout(row: Sequence[str], settings: InputSettings) -> Layout:
    """Read `row` as a header. The layout has no `pairs` if it names no positions."""
    headers = [parse_header(cell) for cell in row]
    chosen = {role: named(headers, name) for role, name in settings.columns if name}
    taken = {column for column in chosen.values() if column is not None}
    roles = {role: column for role, column in chosen.items() if column is not None}
    for role, keys in _NAMES.items():
        found = [i for i, header in enumerate(headers) if header.key in keys.split() and i not in taken]
        if found and role not in chosen:
            order = keys.split()
            roles[role] = min(found, key=lambda i: (order.index(headers[i].key), headers[i].unit == "px"))
    if "time" in roles and headers[roles["time"]].unit == "frames":
        roles.setdefault("frame", roles.pop("time"))
    systems = [("lon", "lat"), ("x", "y")]
    if settings.columns.x or settings.crs:
        systems.reverse()
    if "x" in roles and "x" not in chosen and headers[roles["x"]].unit:
        lettered = named_pairs(headers)
        if len(lettered) > 1 and max(map(len, lettered)) == 1:
            del roles["x"]  # beside x_f, x_m is an animal and not metres
    for a, b in systems:
        if a in roles and b in roles:
            return Layout(headers, roles, {"": (roles[a], roles[b])}, a == "lon")
    for a, b in systems:
        if pairs := named_pairs(headers, a, b):
            return Layout(headers, roles, pairs, a == "lon")
    return Layout(headers, roles, {}, False)


def named(headers: Sequence[Header], name: str) -> int | None:
    """The column that the user means by `name`."""
    for spelling in (lambda h: h.raw == name, lambda h: _key(name) in (_key(h.raw), h.key) and _key(name)):
        if found := [i for i, header in enumerate(headers) if spelling(header)]:
            return found[0]
    return None


def suffixed(headers: Sequence[Header], stem: str) -> dict[str, int]:
    """Columns like `x1`, `x_ewe` or `ewe.x` for the pattern `stem`, by the name that each carries."""
    pattern = rf"(?:{stem})(?:[\s_.#:-]+(.+)|(\d.*))|(.+?)[\s_.:-]+(?:{stem})|(.*\d)(?:{stem})"
    columns: dict[str, int] = {}
    for i, header in enumerate(headers):
        # In `x_d`, what looked like a unit is the name.
        found = re.fullmatch(pattern, header.bare, re.I) or re.fullmatch(pattern, header.raw.strip(), re.I)
        if found:
            columns.setdefault(found[found.lastindex or 0], i)
    return columns


def named_pairs(headers: Sequence[Header], a: str = "x", b: str = "y") -> dict[str, tuple[int, int]]:
    """Pairs of position columns that share a name."""
    first, second = suffixed(headers, _AXES[a]), suffixed(headers, _AXES[b])
    return {name: (column, second[name]) for name, column in first.items() if name in second}


def find_header(head: Sequence[Sequence[str]], settings: InputSettings) -> tuple[int, int]:
    """The row that is most like a header, and how much: 0 for not at all."""
    best = (0, 0)
    for number, row in enumerate(head):
        words = sum(bool(re.search(r"[^\W\d]", cell)) for cell in row)
        if words < 2 and not any(settings.columns.model_dump().values()):
            continue
        layout = find_layout(row, settings)
        score = 4 * bool(layout.pairs) + 2 * layout.timed + ("id" in layout.roles) if len(row) > 1 else 0
        if score > best[1]:
            best = (number, score)
        if score >= 6:
            break
    return best


def check_layout(layout: Layout, columns: Columns, place: str) -> None:
    """Refuse a header that lacks what is needed, or that names a column in use twice."""
    listed = ", ".join(f"'{header.raw[:30]}'" for header in layout.headers[:25] if header.raw)
    for role, name in columns:
        wide_state = role == "state" and name and suffixed(layout.headers, re.escape(name))
        if name and name.lower() != "none" and role not in layout.roles and not wide_state:
            raise InputError(
                f"{place}: no column '{name}', which input.columns.{role} names. The columns are {listed}."
            )
    if not layout.pairs:
        raise InputError(
            f"{place}: no columns of x and y, or of longitude and latitude, among {listed}. Name them under "
            "input.columns in study.yaml, or list the file under input.ignore if it holds no tracks. "
            "(States alone do not say who is ahead; latencies scored from video go to `stopgo regress`.)"
        )
    if not layout.timed and not layout.rows_are_frames:
        raise InputError(
            f"{place}: no column of times or frames among {listed}. "
            "Name it as input.columns.time or input.columns.frame in study.yaml."
        )
    if "id" in layout.roles and len(layout.pairs) > 1 and all(map(str.isdigit, layout.pairs)):
        raise InputError(
            f"{place}: both a column of animals and numbered pairs of positions, among {listed}. In "
            "study.yaml, set input.columns.id to none if each pair is an animal; else name one as "
            "input.columns.x and y."
        )
    spellings = [(header.key, header.unit) for header in layout.headers]
    typed = [header.raw for header in layout.headers]
    for column in [*layout.roles.values(), *(i for pair in layout.pairs.values() for i in pair)]:
        settled = typed[column] in dict(columns).values() and typed.count(typed[column]) == 1
        named_apart = len(layout.pairs) > 1 and typed.count(typed[column]) == 1
        if spellings.count(spellings[column]) > 1 and not settled and not named_apart:
            raise InputError(
                f"{place}: two columns are called '{typed[column]}'. Give each its own name; "
                "for a pair of columns per animal, write x1, y1, x2, y2."
            )
