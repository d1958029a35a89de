"""Which columns may hold what, from the header alone. Their values then decide between rivals."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from stopgo.errors import InputError
from stopgo.readers.fixes import MissingColumn
from stopgo.readers.settings import LOG_ROLES, Columns, InputSettings

_UNITS = {
    "m": "m|meters?|metres?",
    "cm": "cm|centimet(er|re)s?",
    "mm": "mm|millimet(er|re)s?",
    "um": "um|μm|microns?|micromet(er|re)s?",
    "km": "km|kilomet(er|re)s?",
    "ft": "ft|feet|foot",
    "in": "in|inch(es)?",
    "px": "px|pxl|pix|pixels?",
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
LENGTHS = ("m", "cm", "mm", "um", "km", "ft", "in")
# Names for the animal itself, for whatever the file follows, and for the device that it wears.
ID_RANKS = (
    "individuallocalidentifier animalid individualid animal individual individuals animalname",
    "id identity ind subject subjectid trackid track trajid trajectoryid particle name",
    "taglocalidentifier tagid tag collarid idcollar collar deviceid device",
)
# In order of preference. Keys are in lower case, without spaces, punctuation or a unit.
_NAMES = {
    "group": "group groupid groupname herd herdid flock flockid troop",
    "id": " ".join(ID_RANKS),
    "time": "timestamp datetime utcdatetime gmtdatetime gpsdatetime acquisitiontime utctime gmttime time t "
    "gpstime fixtime seconds secs sec elapsed elapsedtime epoch unixtime unix epochtime localdatetime "
    "localtime studylocaltimestamp utctimestamp gpsfixtime trialtime recordingtime positiont "
    "lmtdatetime lmttime",
    "date": "utcdate gmtdate date gpsdate fixdate localdate lmtdate",
    "frame": "frame frames frameidx frameindex framenumber frameno framenum frameid",
    "x": "x easting utmeasting east xpos posx",
    "y": "y northing utmnorthing north ypos posy",
    "lon": "locationlong locationlon longitude lon long lng gpslongitude longitudeew",
    "lat": "locationlat latitude lat gpslatitude latitudens",
    "body_part": "keypoint keypoints bodypart bodyparts landmark node marker joint part point",
}
# What else has an x and a y.
_NO_PLACE = re.compile(
    r"(.*[\W_])?(acc|accel\w*|tilt|mag|magneti\w+|magneto\w+|gyro?|gyroscope|ecef|vel|velocity|speed|err|errors?"
    r"|sd|std|var|variance|sigma|cov|accuracy|act|activity|offset|size|delta|diff|step)([\W_].*)?",
    re.I,
)
_REMEMBERED = 10_000  # cells; in a table with no positions, each of the first rows is tried as the header
CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_AXES = {"x": "x", "y": "y", "lon": "longitude|long|lon|lng", "lat": "latitude|lat"}


@dataclass(frozen=True)
class Header:
    """One column's name: as typed, without its unit, and reduced to a key."""

    raw: str
    bare: str
    key: str
    unit: str | None


class Places(NamedTuple):
    """Columns that may be the positions: a pair for each animal or body part, under "" if it has no name."""

    pairs: dict[str, tuple[int, int]]
    geographic: bool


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
    notes: list[str] = field(default_factory=list)
    rivals: dict[str, list[int]] = field(default_factory=dict)  # for a role, the other columns that fit it
    other_places: list[Places] = field(default_factory=list)
    scene: int | None = None  # column of the film or arena, for a file that holds several
    scenes: dict[str, str] = field(default_factory=dict)  # the same for each animal of a wide table
    bodies: dict[str, tuple[str, str]] = field(default_factory=dict)  # a pair's animal and part, if known
    score: int | None = None  # column that is empty where a person has corrected the tracker
    defaults: dict[str, Any] = field(default_factory=dict)  # settings that the format implies

    def settle(self, role: str, column: int | None) -> None:
        """Give `role` to this column, or to none, and hear no rival."""
        self.rivals.pop(role, None)
        self.roles.pop(role, None)
        if column is not None:
            self.roles[role] = column

    def candidates(self, role: str) -> list[int]:
        """The columns that fit `role`, the best named first."""
        return [self.roles[role], *self.rivals.get(role, [])] if role in self.roles else []

    def in_pixels(self) -> None:
        """A tracker counts in pixels, unless its header says otherwise."""
        if not any(self.headers[column].unit for pair in self.pairs.values() for column in pair):
            self.unit = "px"

    def listed(self, columns: Sequence[int] | None = None) -> str:
        """The names of these columns, or of all, for a message."""
        headers = self.headers[:25] if columns is None else [self.headers[i] for i in columns]
        return ", ".join(f"'{header.raw[:30]}'" for header in headers if header.raw)

    def find(self, *keys: str) -> int | None:
        """The column of the first of `keys` that is present."""
        present = [header.key for header in self.headers]
        return next((present.index(key) for key in keys if key in present), None)

    def has(self, *keys: str) -> bool:
        """Whether every one of `keys` is a column."""
        return all(self.find(key) is not None for key in keys)

    @property
    def is_free(self) -> bool:
        """Whether its user may have added any column, as to a data frame."""
        return self.format in ("table", "movement", "trackpy")

    @property
    def timed(self) -> bool:
        """Whether some column can give the time."""
        return bool(self.roles.keys() & {"time", "date", "frame"}) or self.has(*CALENDAR)


def known_unit(text: str) -> str | None:
    """The usual symbol for a unit, however it is spelt."""
    text = unicodedata.normalize("NFKC", text).casefold().strip(" ()[]")
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, text)), None)


@lru_cache(_REMEMBERED)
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
    layout = Layout(headers, roles, {}, False)
    in_pixels = bool(settings.scale or settings.control_points)
    for role, keys in _NAMES.items():
        order = keys.split()
        found = [i for i, header in enumerate(headers) if header.key in order and i not in taken]
        if found and role not in chosen:
            roles[role], *layout.rivals[role] = sorted(
                found,
                key=lambda i: (
                    order.index(headers[i].key),
                    _unit_rank(headers[i], in_pixels),
                    headers[i].raw,
                ),
            )
    if "time" in roles and headers[roles["time"]].unit == "frames":
        roles.setdefault("frame", roles.pop("time"))
    if "x" in roles and "x" not in chosen and headers[roles["x"]].unit:
        lettered = named_pairs(headers)
        if len(lettered) > 1 and max(map(len, lettered)) == 1:
            del roles["x"]  # beside x_f, x_m is an animal and not metres
    if places := _places(layout, settings):
        (layout.pairs, layout.geographic), *layout.other_places = places
    return layout


def _unit_rank(header: Header, in_pixels: bool) -> int:
    """Of `x`, `x_cm` and `x_px`, lengths come first, unless the user gives a scale for pixels."""
    kind = "length" if header.unit in LENGTHS else header.unit
    order = ["px", None, "length"] if in_pixels else ["length", None, "px"]
    return order.index(kind) if kind in order else len(order)


def _places(layout: Layout, settings: InputSettings) -> list[Places]:
    """Every way to take positions from the header, the likeliest first."""
    systems = [("lon", "lat"), ("x", "y")]
    if settings.columns.x or settings.crs:
        systems.reverse()
    plain = [
        Places({"": pair}, a == "lon")
        for a, b in systems
        for pair in zip(layout.candidates(a), layout.candidates(b), strict=False)
    ]
    if plain and (settings.columns.x or settings.columns.lon):
        return plain[:1]
    used = {column for places in plain for column in places.pairs[""]}
    suffixes = []
    for a, b in systems:
        pairs = {
            name: pair
            for name, pair in named_pairs(layout.headers, a, b).items()
            if used.isdisjoint(pair) and (name == settings.body_part or not _NO_PLACE.fullmatch(name))
        }
        if pairs:
            suffixes.append(Places(pairs, a == "lon"))
    return plain + suffixes


def named(headers: Sequence[Header], name: str) -> int | None:
    """The column that the user means by `name`."""
    for spelling in (lambda h: h.raw == name, lambda h: _key(name) in (_key(h.raw), h.key) and _key(name)):
        if found := [i for i, header in enumerate(headers) if spelling(header)]:
            return found[0]
    return None


def suffixed(headers: Sequence[Header], stem: str) -> dict[str, int]:
    """Columns like `x1`, `x_ewe` or `ewe.x` for the pattern `stem`, by the name that each carries."""
    columns: dict[str, int] = {}
    for i, header in enumerate(headers):
        if (name := _beside(stem, header.bare, header.raw)) is not None:
            columns.setdefault(name, i)
    return columns


@lru_cache(_REMEMBERED)
def _beside(stem: str, bare: str, raw: str) -> str | None:
    pattern = rf"(?:{stem})(?:[\s_.#:-]+(.+)|(\d.*))|(.+?)[\s_.:-]+(?:{stem})|(.*\d)(?:{stem})"
    # In `x_d`, what looked like a unit is the name.
    found = re.fullmatch(pattern, bare, re.I) or re.fullmatch(pattern, raw.strip(), re.I)
    return found[found.lastindex or 0] if found else None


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


def check_named(layout: Layout, columns: Columns, roles: Sequence[str], place: str) -> None:
    """Refuse a header that lacks the column that the user names for one of `roles`."""
    for role in roles:
        name = getattr(columns, role)
        wide = role in ("state", "behaviour") and name and suffixed(layout.headers, re.escape(name))
        if name and name.lower() != "none" and role not in layout.roles and not wide:
            error = MissingColumn(
                f"{place}: no column '{name}', which input.columns.{role} names. The columns are "
                f"{layout.listed()}."
            )
            error.role = role
            raise error


def check_layout(layout: Layout, columns: Columns, place: str) -> None:
    """Refuse a header that lacks a column that the user names, or that can be read in two ways."""
    check_named(layout, columns, [role for role, _ in columns if role not in LOG_ROLES], place)
    if "id" in layout.roles and len(layout.pairs) > 1 and all(map(str.isdigit, layout.pairs)):
        raise InputError(
            f"{place}: both a column of animals and numbered pairs of positions, among {layout.listed()}. In "
            "study.yaml, set input.columns.id to none if each pair is an animal; else name one as "
            "input.columns.x and y."
        )


def namesakes(layout: Layout, columns: Columns) -> list[list[int]]:
    """For each column in use whose name another has too, all those of that name."""
    spellings = [(header.key, header.unit) for header in layout.headers]
    typed = [header.raw for header in layout.headers]
    found = []
    for column in {*layout.roles.values(), *(i for pair in layout.pairs.values() for i in pair)}:
        told_apart = typed[column] in dict(columns).values() or len(layout.pairs) > 1
        if spellings.count(spellings[column]) > 1 and not (told_apart and typed.count(typed[column]) == 1):
            found.append([i for i, spelling in enumerate(spellings) if spelling == spellings[column]])
    return found
