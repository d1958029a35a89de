"""A small simulated herd whose switches are known, and the helpers that the reading tests share."""

import numpy as np
import pandas as pd

from stopgo.cleaning import clean_fixes
from stopgo.cleaning.settings import CleaningSettings
from stopgo.readers import read_study
from stopgo.readers.settings import InputSettings


def herd(seed=0, animals=4, seconds=400, interval=1.0, offsets=None, noise=0.02):
    """`time, id, x, y, state`: every minute or so the herd walks 20 s at 1 m/s, one animal after another."""
    rng = np.random.default_rng(seed)
    starts = np.arange(25, seconds - 45, 60.0)
    leave = starts[:, None] + rng.permuted(np.tile(2.0 * np.arange(animals), (len(starts), 1)), axis=1)
    leave += rng.uniform(0, 0.9, leave.shape)
    tracks = []
    for a in range(animals):
        time = np.arange(round(seconds / interval)) * interval + (offsets[a] if offsets else 0)
        walked = time[:, None] - leave[:, a]
        s = np.clip(walked, 0, 20).sum(axis=1) + 0.7 * a
        z = 70 * np.exp(1j * s / 60) + (90 + 85j) + 0.4 * a + rng.normal(0, noise, (len(time), 2)) @ [1, 1j]
        state = ((walked > 0) & (walked < 20)).any(axis=1).astype(int)
        tracks.append(
            pd.DataFrame({"time": time, "id": str(a + 1), "x": z.real, "y": z.imag, "state": state})
        )
    table = pd.concat(tracks).sort_values(["time", "id"], ignore_index=True)
    return table.round({"x": 3, "y": 3})


def read(path, **settings):
    return read_study(path, InputSettings(**settings))


def read_text(folder, text, name="tracks.csv", **settings):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return read(folder, **settings)


def clean(folder, table, cleaning=None, **settings):
    table.to_csv(folder / "tracks.csv", index=False)
    return clean_fixes(read(folder, **settings), CleaningSettings(**cleaning or {}))


def tidy(source, cleaning=None, **settings):
    """Read and clean a data frame, or what is already in a folder."""
    return clean_fixes(read(source, **settings), CleaningSettings(**cleaning or {}))


def assert_same_herd(result, table, within=0.005):
    """The ids may have a prefix. The origin is free, and so is north, by the convergence of the meridians."""
    assert [animal[-1] for animal in result.table.id] == list(table.id)
    np.testing.assert_allclose(result.table.time - result.table.time[0], table.time, atol=1e-6)
    found, true = ((t.x + 1j * t.y).to_numpy() for t in (result.table, table))
    assert abs((found - found[0]) - (true - true[0])).max() < within


def faults(result, group=0):
    """The counts that are not zero, by animal."""
    counts = {}
    for animal in result.quality["groups"][group]["faults"]:
        if own := {key: count for key, count in animal.items() if count and key != "id"}:
            counts[animal["id"]] = own
    return counts


def warned(result, words):
    warnings = result.quality["warnings"] if hasattr(result, "quality") else result.warnings
    return any(words in warning for warning in warnings)
