"""What Python users hold, as a pandas data frame. The libraries that made it are never imported.

Positions of movement are pixels unless they have a `space_unit`, and its other variables of time or
individual become columns. In MovingPandas, the animal is the moving object if one is named, else the
trajectory; pieces from a splitter are joined if there are several animals and no pieces of one overlap.
"""

import re
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from stopgo.errors import InputError
from stopgo.readers.limits import check_fixes
from stopgo.readers.wording import FRAME


def as_pandas(held: Any) -> pd.DataFrame | None:
    """Any data frame, a dataset of movement, or trajectories of MovingPandas. None for anything else."""
    if isinstance(held, pd.DataFrame):
        return held
    libraries = {kind.__module__.partition(".")[0] for kind in type(held).__mro__}
    if "xarray" in libraries and hasattr(held, "to_dataframe"):
        return _from_xarray(held)
    if hasattr(held, "trajectories") or ("movingpandas" in libraries and hasattr(held, "df")):
        return _from_trajectories(list(getattr(held, "trajectories", [held])))
    return None if libraries == {"builtins"} else _from_frame(held)


def kind_of(held: Any) -> str:
    """The name of its type, with the library's, for a message."""
    return f"{type(held).__module__.partition('.')[0]}.{type(held).__name__}".removeprefix("builtins.")


def _from_frame(held: Any) -> pd.DataFrame | None:
    """Through Arrow if the frame offers that, and otherwise through narwhals if it is installed."""
    if not hasattr(held, "__arrow_c_stream__"):
        held = _collected(held)
    if isinstance(held, pd.DataFrame) or held is None:
        return held
    try:
        table = pa.table(held)
    except (pa.ArrowException, TypeError, ValueError):  # a single column, say
        return None
    check_fixes(len(table), FRAME, "rows")
    for i, field in enumerate(table.schema):
        column = table[i]
        if pa.types.is_dictionary(field.type):  # polars' categories, which pandas does not take as they are
            values = _plain_type(field.type.value_type)
            column = column.cast(pa.dictionary(pa.int64(), values)).cast(values)
        table = table.set_column(i, field.name, column.cast(_plain_type(column.type)))
    # As floats, long numbers of tags would lose their last digits where some are missing.
    return table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}.get)


def _plain_type(kind: pa.DataType) -> pa.DataType:
    return pa.large_string() if pa.types.is_string_view(kind) else kind


def _collected(held: Any) -> Any:
    """The rows of a lazy frame, or of one that Arrow does not know; or None."""
    if hasattr(held, "collect_schema") and hasattr(held, "collect"):
        return held.collect()
    try:
        import narwhals
    except ImportError:
        return None
    frame = narwhals.from_native(held, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    return frame.to_pandas() if isinstance(frame, narwhals.DataFrame) else None


def _from_xarray(held: Any) -> pd.DataFrame:
    """A row for each time, individual and keypoint. What else the dataset says of those comes along."""
    data = held if hasattr(held, "data_vars") else held.to_dataset(name="position").assign_attrs(held.attrs)
    if "space" not in data.dims:
        return data.to_dataframe()
    if "position" not in data or "space" not in data.coords or "time" not in data.coords:
        raise InputError(
            "A dataset of movement needs the variable 'position', with the coordinates 'time' and 'space'. "
            f"This one has {', '.join(map(repr, data.variables))}."
        )
    position = data["position"]
    dims = [dim for dim in position.dims if dim != "space"]
    check_fixes(position.size / position.sizes["space"], FRAME)
    unit = position.attrs.get("space_unit") or data.attrs.get("space_unit") or "px"
    axes = {f"{axis} ({unit})": position.sel(space=axis, drop=True) for axis in position["space"].values}
    others = [name for name, own in data.variables.items() if not set(own.dims) <= set(dims)]
    frame = data.drop_vars(others).assign(axes).to_dataframe(dim_order=dims).reset_index()
    time, said = frame["time"], data.attrs.get("time_unit")
    if said == "frames" or (said is None and time.dtype.kind in "iu"):
        return frame.rename(columns={"time": "frame"})
    if said is None or time.dtype.kind not in "iuf":
        return frame
    if rate := data.attrs.get("fps"):  # so that input.frame_rate can overrule it
        frame["frame"] = np.round(time * rate, 6)
    return frame.rename(columns={"time": f"time ({said})"})


def _from_trajectories(trajectories: list[Any]) -> pd.DataFrame | None:
    if not all(hasattr(own, "df") and hasattr(own, "obj_id") for own in trajectories):
        return None
    if len({str(own.crs) for own in trajectories}) > 1:
        raise InputError("The trajectories are in several coordinate systems. Bring them to one with to_crs.")
    if not trajectories:
        return pd.DataFrame()
    return pd.concat(map(_fixes_of, trajectories, _before_splitting(trajectories)))


def _before_splitting(trajectories: list[Any]) -> list[Any]:
    """The id of each. A splitter calls the pieces of `ewe` `ewe_0` and `ewe_1`, or gives them their dates."""
    ids = [own.id for own in trajectories]
    stems = [re.sub(r"_\d[-\d :.]*$", "", str(name)) for name in ids]
    if len(set(stems)) < 2 or any(stem == str(name) for stem, name in zip(stems, ids, strict=True)):
        return ids
    spans = sorted((s, own.df.index[0], own.df.index[-1]) for s, own in zip(stems, trajectories, strict=True))
    at_once = any(one[0] == next_one[0] and next_one[1] < one[2] for one, next_one in pairwise(spans))
    return ids if at_once or len(set(stems)) == len(stems) else stems


def _fixes_of(trajectory: Any, name: Any) -> pd.DataFrame:
    """Where trajectories name their moving object, that is the animal."""
    frame = trajectory.df.assign(**{trajectory.get_traj_id_col(): name, "traj_id": name})
    if trajectory.obj_id is not None and "animal_id" not in frame:
        frame["animal_id"] = trajectory.obj_id
    axes = [trajectory.x, trajectory.y]
    if set(axes) <= set(frame.columns):
        if frame.geometry.isna().all():  # MovingPandas makes the points only when it needs them
            import shapely

            frame = frame.set_geometry(list(shapely.points(frame[axes].to_numpy(float))), crs=trajectory.crs)
        frame = frame.drop(columns=axes)
    if (
        zone := getattr(trajectory, "df_orig_tz", None)
    ) is not None:  # it keeps local times, and the zone apart
        frame = frame.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    # The index is the time, whatever it is called and whichever columns look like times too.
    return frame.drop(columns="timestamp", errors="ignore").rename_axis("timestamp")
