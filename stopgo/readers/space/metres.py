"""Positions to metres: from degrees, projected coordinates, pixels and other units."""

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.fixes import Fault, Part
from stopgo.readers.settings import InputSettings

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "um": 1e-6, "km": 1000.0, "ft": 0.3048, "in": 0.0254}
_FARTHEST = 1e12  # metres or pixels
_SAMPLE = 50_000  # fixes that are enough to tell degrees from metres
_PLACEHOLDERS = (-99999, -9999, -999, 9999, 99999)


def standardise(part: Part, settings: InputSettings) -> np.ndarray:
    """Bring `part` to degrees, to metres, or to pixels that await control points; return each row's Fault."""
    part.x, part.y = _without_placeholders(part.x), _without_placeholders(part.y)
    part.z = None if part.z is None else _without_placeholders(part.z)
    missing = np.isnan(part.x) | np.isnan(part.y)
    if settings.crs and part.unit != "degrees":
        zero = (part.x == 0) & (part.y == 0)
        part.x, part.y = _to_degrees(settings.crs, part)
        part.unit = "degrees"
        part.notes.append(f"positions: {settings.crs}")
    else:
        # In metres, 0,0 may be a real place, which the cleaning judges; a picture's corner is not.
        zero = (part.x == 0) & (part.y == 0) & (part.unit in ("degrees", "px") and settings.unit is None)
        if part.unit == "degrees":
            part.notes.append("positions: degrees (WGS 84)")
        else:
            _scale(part, settings)
    if part.z is not None and part.unit != "m":
        part.z = None
        part.notes.append("z is not used beside degrees, a map grid or control points")
    impossible = (abs(part.x) > _FARTHEST) | (abs(part.y) > _FARTHEST)
    if part.unit == "degrees":
        impossible = ~missing & ~zero & ~((abs(part.y) <= 90) & (part.x >= -180) & (part.x <= 360))
        _refuse_non_degrees(part, impossible, ~missing & ~zero, settings)
        for values in (part.x, part.y):  # one coordinate lost, far from the equator or from Greenwich
            if (nought := values == 0).any() and (rest := values[~nought & ~missing]).size:
                zero |= nought & (abs(rest).min() > 0.1)
    flagged = part.flagged if part.flagged is not None else False
    kinds = [Fault.no_time, Fault.no_position, Fault.flagged, Fault.at_zero, Fault.impossible]
    return np.select([np.isnan(part.time), missing, flagged, zero, impossible], np.array(kinds, np.int8), 0)


def _without_placeholders(values: np.ndarray) -> np.ndarray:
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    for number in _PLACEHOLDERS:
        if (
            low <= number <= high
            and (same := values == number).any()
            and not (abs(values[~same] - number) < 10).any()
        ):
            values = np.where(same, np.nan, values)
    return values


def _scale(part: Part, settings: InputSettings) -> None:
    if settings.scale or settings.control_points:
        if part.unit in METRES and part.pixel_size is None:
            part.warnings.append(
                f"Positions marked as {part.unit} were taken as pixels, because study.yaml gives a scale or "
                "control points."
            )
        factor = (settings.scale or 1) / (part.pixel_size or 1)
        part.unit = "m" if settings.scale else "px"
        how = f"at {settings.scale:g} m each" if settings.scale else "through the control points"
        part.notes.append(f"positions: pixels, {how}")
    else:
        unit = settings.unit or part.unit
        if unit == "px":
            raise InputError(
                f"{part.place}: positions are in pixels. In study.yaml, set input.scale (metres per pixel) "
                "or give four input.control_points; if they are already lengths, set input.unit."
            )
        if part.unit in METRES and unit != part.unit:
            part.warnings.append(
                f"Positions marked as {part.unit} were taken as {unit}, because input.unit says so. If only "
                "some files are in that unit, remove the setting and write it in their headers, as in x_cm."
            )
        if unit is None:
            _refuse_degrees_as_metres(part)
        factor, part.unit = METRES[unit or "m"], "m"
        part.notes.append(f"positions: {unit}" if unit else "positions: taken as metres")
    if factor != 1:
        part.x, part.y = part.x * factor, part.y * factor
        part.z = None if part.z is None else part.z * factor


def _refuse_degrees_as_metres(part: Part) -> None:
    """Columns called x and y often hold degrees; as metres, the animals would creep in a thimble."""
    rows = np.flatnonzero(np.isfinite(part.time + part.x + part.y) & (part.x != 0))
    if len(rows) > _SAMPLE:  # the earliest, whatever the order of the rows
        rows = rows[part.time[rows] <= np.partition(part.time[rows], _SAMPLE)[_SAMPLE]]
    if len(rows) < 5:
        return
    low, high = np.quantile([part.x[rows], part.y[rows]], [0.05, 0.95], axis=1)
    centre, extent = abs(low + high) / 2, (high - low).max()
    if centre.max() > 360 or centre.min() > 90 or extent == 0 or centre.max() < 10 * extent:
        return
    labels = [who.codes[rows] for who in (part.id, part.group) if who is not None]
    rows = rows[np.lexsort([part.time[rows], *labels])]
    steps, waits = np.hypot(np.diff(part.x[rows]), np.diff(part.y[rows])), np.diff(part.time[rows])
    moved = (waits > 0) & (steps > 0)
    if moved.any() and np.quantile(steps[moved] / waits[moved], 0.9) < 2e-4:
        raise InputError(
            f"{part.place}: x and y stay within {extent:.2g} of ({low[0]:.4f}, {low[1]:.4f}), which looks "
            "like degrees. In study.yaml, set input.crs to EPSG:4326 if x is the longitude, or input.unit "
            "to m."
        )


def _refuse_non_degrees(
    part: Part, impossible: np.ndarray, given: np.ndarray, settings: InputSettings
) -> None:
    if impossible.sum() <= given.sum() / 2:
        return
    row = impossible.argmax()
    if settings.crs:
        raise InputError(
            f"{part.place}: x and y lie outside {settings.crs}. Correct input.crs in study.yaml."
        )
    raise InputError(
        f"{part.place}: longitude {part.x[row]:.10g} and latitude {part.y[row]:.10g} cannot be degrees. If "
        "they are swapped, name them as input.columns.lon and lat in study.yaml; if projected, as "
        "input.columns.x and y, with input.crs. If decimal marks were lost, or these are minutes, export "
        "decimal degrees."
    )


def _to_degrees(crs: str, part: Part) -> tuple[np.ndarray, np.ndarray]:
    """Through degrees even from a grid in metres, whose scale may be far from true, as in web maps."""
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        system = CRS(f"EPSG:{crs}" if crs.isdigit() else crs)
        if not (system.is_projected or system.is_geographic):
            raise ProjError(crs)
        lon, lat = Transformer.from_crs(system, 4326, always_xy=True).transform(part.x, part.y)
    except ProjError:
        raise InputError(
            f"input.crs '{crs}' is not a system of map coordinates. Write it like EPSG:32733."
        ) from None
    area, known = system.area_of_use, np.isfinite(lon + lat)
    if area and known.any() and area.west < area.east:
        middle = np.median(lon[known]), np.median(lat[known])
        inside = area.west - 5 < middle[0] < area.east + 5 and area.south - 5 < middle[1] < area.north + 5
        if not inside and not system.is_geographic:
            raise InputError(
                f"{part.place}: in {crs}, x and y lie at longitude {middle[0]:.1f} and latitude "
                f"{middle[1]:.1f}, outside the area that it is made for. Correct input.crs, or swap "
                "input.columns.x and y."
            )
    return lon, lat


def local_metres(lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """East and north in metres, on a transverse Mercator projection centred on the fixes."""
    from pyproj import Proj

    # A median that is one of the values, so that it also holds across the date line.
    centre = [round(float(np.quantile(values, 0.5, method="lower")), 2) for values in (lon, lat)]
    return Proj(proj="tmerc", lon_0=centre[0], lat_0=centre[1], ellps="WGS84")(lon, lat)
