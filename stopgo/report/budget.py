"""How each animal of a log spent the time in which it was seen."""

import pandas as pd

from stopgo.analysis.results import Results

_ANIMAL = ["group", "id"]


def time_budget(results: Results) -> pd.DataFrame:
    """`group, id, behaviour, bouts, seconds, seen, share`, with a row also for what an animal never did."""
    seen = _totals(results.seen, _ANIMAL).rename(columns={"seconds": "seen"}).drop(columns="bouts")
    done = _totals(results.log, [*_ANIMAL, "behaviour"])
    every = seen.merge(done[["behaviour"]].drop_duplicates(), how="cross").merge(done, how="left")
    every = every.fillna({"bouts": 0, "seconds": 0.0}).astype({"bouts": int})
    columns = [*_ANIMAL, "behaviour", "bouts", "seconds", "seen"]
    return every[columns].assign(share=every["seconds"] / every["seen"])


def _totals(spans: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    seconds = (spans["end"] - spans["start"]).groupby([spans[key] for key in keys], observed=True)
    return seconds.agg(bouts="size", seconds="sum").reset_index().astype(dict.fromkeys(keys, "str"))
