"""Eastings and northings from several map grids, such as two UTM zones, brought onto one.

A group that crosses UTM zones is joined, if a column gives the zone and either its band (`31T`) or `crs` the
hemisphere.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.fixes import Part
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout

_APART = 50_000  # metres; labels whose places are nearer than this are paddocks, and not grids
_UTM_NORTH, _UTM_SOUTH = 32600, 32700  # EPSG codes, less the zone


def grid_column(layout: Layout) -> int | None:
    """The column that may say on which grid each row lies."""
    return None if layout.geographic else layout.find("utmzone", "epsg", "crs", "srid", "gridzone", "zone")


def join_grids(parts: Sequence[Part], settings: InputSettings) -> None:
    """Where a group lies on several grids, move every fix to one of them, or refuse."""
    gridded = [(part, part.grid) for part in parts if part.grid is not None]
    if len({name for _, grid in gridded for name in grid.categories}) < 2 or not (mixed := _mixed(parts)):
        return
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    place = gridded[0][0].place
    systems = {name: _system(name, settings.crs) for _, grid in gridded for name in grid.categories}
    target = settings.crs or systems[mixed[0]]
    try:
        if any(systems[name] is None for name in mixed):
            raise ProjError("a grid is not known")
        common = CRS.from_user_input(target)
        for part, grid in gridded:
            for code, name in enumerate(grid.categories):
                rows = (grid.codes == code) & (part.x != 0)
                if systems[name] is not None:
                    move = Transformer.from_crs(systems[name], common, always_xy=True)
                    part.x[rows], part.y[rows] = move.transform(part.x[rows], part.y[rows])
            part.notes.append(f"map grids {', '.join(mixed)} are joined")
    except ProjError:
        raise InputError(
            f"{place}: one group has positions in the zones {' and '.join(mixed)}, whose eastings cannot be "
            "compared. To join UTM zones, set input.crs in study.yaml to one of them, which gives the "
            "hemisphere: EPSG:326 and the zone's two digits in the north, EPSG:327 in the south. Else export "
            "degrees."
        ) from None


def _mixed(parts: Sequence[Part]) -> list[str]:
    """The grids of the first group that lies on several."""
    centres: dict[str, dict[str, complex]] = defaultdict(dict)
    for part in parts:
        if part.grid is not None:
            table = pd.DataFrame({"group": part.group, "grid": part.grid, "x": part.x, "y": part.y})
            for (group, grid), x, y in table[table.x > 0].groupby(["group", "grid"]).median().itertuples():
                centres[group][grid] = complex(x, y)
    for own in centres.values():
        places = np.array(list(own.values()))
        if (abs(places[:, None] - places) > _APART).any():
            return sorted(own)
    return []


def _system(name: str, crs: str | None) -> str | None:
    """The EPSG code for a label. That of a UTM zone needs a hemisphere, from its band or from `crs`."""
    if found := re.fullmatch(r"(?:EPSG:)?(\d{4,5})(\.0)?", name, re.I):
        return f"EPSG:{found[1]}"
    found = re.fullmatch(r"(?:UTM)?\W*(\d\d?)(?:\.0)?\s*([C-X]?)", name.upper())
    if not found or not 1 <= int(found[1]) <= 60:
        return None
    # S is a band in the north as well as the word for south.
    if found[2] not in ("", "S"):
        return f"EPSG:{(_UTM_NORTH if found[2] >= 'N' else _UTM_SOUTH) + int(found[1])}"
    told = re.fullmatch(r"(?:EPSG:)?(32[67]|258|269)\d\d", crs or "", re.I)  # WGS 84, ETRS89 and NAD83
    return f"EPSG:{told[1]}{int(found[1]):02}" if told else None
