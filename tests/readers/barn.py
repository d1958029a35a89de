"""A small simulated log whose bouts are known, and the helpers that the tests of logs share."""

import numpy as np
import pandas as pd

from tests.readers.herd import tidy

MIDNIGHT = pd.Timestamp("2025-03-17")


def barn(cows=3, hours=12, seed=0):
    """`id, behaviour, start, end` in whole seconds: each cow stands, and between times lies or feeds."""
    rng, tables = np.random.default_rng(seed), []
    for cow in range(cows):
        edges = np.cumsum(np.append(0, 150 + rng.exponential(900, 20 * hours).astype(int)))
        edges = np.append(edges[edges < 3600 * hours - 200], 3600 * hours).astype(float)
        doing = np.arange(len(edges) - 1) % 2 * rng.integers(1, 3, len(edges) - 1)
        names = np.array(["standing", "lying", "feeding"])[doing]
        tables.append(
            pd.DataFrame({"id": f"cow{cow + 1}", "behaviour": names, "start": edges[:-1], "end": edges[1:]})
        )
    return pd.concat(tables, ignore_index=True)


def scans(bouts, step=60):
    """`id, time, behaviour`, every `step` seconds."""
    time = np.arange(0, bouts.end.max(), step)
    return pd.concat(
        pd.DataFrame(
            {
                "id": name,
                "time": time,
                "behaviour": own.behaviour.to_numpy()[own.start.searchsorted(time, "right") - 1],
            }
        )
        for name, own in bouts.groupby("id")
    ).reset_index(drop=True)


def as_scanned(bouts, step=60):
    """The bouts that such scans show: each switch is midway between the two on either side of it."""
    edges = {key: (np.ceil(bouts[key] / step) - 0.5) * step for key in ("start", "end")}
    return bouts.assign(**{key: own.clip(0, bouts.end.max() - step) for key, own in edges.items()})


def dated(table):
    """With dates for seconds."""
    keys = table.columns.intersection(["start", "end", "time"])
    return table.assign(**{key: MIDNIGHT + pd.to_timedelta(table[key], unit="s") for key in keys})


def from_text(folder, text, cleaning=None, name="log.csv", **settings):
    """Read and clean a file whose lines are given with `|` between them."""
    (folder / name).write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
    return keeps_promises(tidy(folder, cleaning, **settings))


def logged(source, cleaning=None, **settings):
    """Read and clean a data frame, or what is already in a folder."""
    return keeps_promises(tidy(source, cleaning, **settings))


def rows(table):
    """As tuples, without the group."""
    return list(table.drop(columns="group").itertuples(index=False, name=None))


def assert_same_bouts(result, bouts):
    assert rows(result.log) == list(
        bouts[["id", "behaviour", "start", "end"]].itertuples(index=False, name=None)
    )


def keeps_promises(result):
    """What the model relies on, whatever the input."""
    seen, last = {}, {}
    for table, keys in ((result.seen, ["group", "id"]), (result.log, ["group", "id", "behaviour"])):
        assert all(table[key].dtype == "category" for key in keys)
        found = list(zip(*(table[key].tolist() for key in (*keys, "start", "end")), strict=True))
        assert found == sorted(found, key=lambda row: (*row[:2], row[-2]))
        for *who, start, end in found:
            assert last.get(tuple(who), -np.inf) < start < end
            last[tuple(who)] = end
            if table is result.seen:
                seen.setdefault(tuple(who), []).append((start, end))
            else:
                assert any(first <= start and end <= final for first, final in seen[tuple(who[:2])])
    listed = [(group["name"], animal) for group in result.quality["groups"] for animal in group["animals"]]
    assert listed == list(seen)
    return result
