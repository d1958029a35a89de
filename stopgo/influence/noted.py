"""From the table of cues to terms; and what an experiment shows, in which some were made to switch."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, stdtrit

from stopgo.estimate import Estimate
from stopgo.influence.evidence import LEVELS, flip_test
from stopgo.influence.fit import Fit
from stopgo.influence.misfits import both_spans
from stopgo.influence.results import Experiment
from stopgo.influence.risk import Scales
from stopgo.influence.scene import Scene
from stopgo.influence.terms import Term
from stopgo.influence.terms.cues import Cued, Imposed
from stopgo.influence.terms.spacing import Spaced
from stopgo.record.lookup import last_before
from stopgo.words import count, number

_LEAST_WINDOWS = 3  # within which an animal that was made to switch is seen to, however brief its bouts


def usable_cues(scene: Scene, table: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """The rows of `read_cues` that lie in the record, with their group's `number`, and `animal` or -1."""
    groups = scene.animals[["group", "number"]].drop_duplicates()
    animals = scene.animals[["group", "id"]].reset_index(names="animal")
    placed = table.merge(groups, on="group")
    named = placed.merge(animals, on=["group", "id"], how="left")
    named = named[named["id"].isna() | named["animal"].notna()]
    first, last = (scene.time[scene.first_frame[named["number"].to_numpy() + k] - k] for k in (0, 1))
    within = named[named["time"].between(first, last)]
    for before, after, fault in (
        (table, placed, "names '{group}', which is not a group that is analysed"),
        (placed, named, "names '{id}', which is not an animal that is analysed in its group"),
        (named, within, "lies outside the record, at {time:.10g} s on the group's clock"),
    ):
        # Those of line 0 are a log's own point events. One outside the record can prompt nothing in it.
        if len(lost := before[~before["line"].isin([0, *after["line"]])]):
            warnings.append(
                f"In influence.cues, line {lost['line'].iloc[0]} {fault.format_map(lost.iloc[0])}. Such "
                f"rows, {lost['line'].nunique():,} of {table['line'].nunique():,}, are left out, and the "
                "evidence does not allow for them."
                + (f" {both_spans(scene, named, lost['number'].iloc[0])}" if before is named else "")
            )
    within = within.fillna({"animal": -1}).astype({"animal": int})
    return within.drop_duplicates(["kind", "number", "animal", "time"]).sort_values(["number", "time"])


def cue_terms(scene: Scene, cues: pd.DataFrame) -> list[Cued]:
    """One for each kind of cue that all could perceive, as yet without knots."""
    group = tuple(scene.animals["number"].tolist()) if len(scene.size) > 1 else ()
    return [
        Cued(
            (),
            tuple(own["time"].tolist()),
            str(kind),
            groups=tuple(own["number"].tolist()) if group else (),
            group=group,
        )
        for kind, own in cues[cues["animal"] < 0].groupby("kind")
    ]


def imposed_terms(
    scene: Scene, cues: pd.DataFrame, scales: Scales, warnings: list[str]
) -> dict[str, Imposed]:
    """By kind: each animal's first switch after it was told to, at the time when that was seen."""
    told = cues[cues["animal"] >= 0]
    spells = _next_switch(scene, told["animal"].to_numpy(), told["time"].to_numpy(), scales)
    if len(unmoved := told[spells < 0]):
        row = unmoved.iloc[0]
        warnings.append(
            f"In influence.cues, line {row['line']} says that '{row['id']}' was made to switch, but it was "
            f"not seen to within {number(_patience(scene, scales), 2)} s. That is so for "
            f"{count(len(unmoved), 'row')}."
        )
    ended = scene.spells.loc[np.unique(spells[spells >= 0])]
    return {
        "stop" if moving else "start": Imposed(
            tuple(own["animal"].tolist()), tuple(scene.seconds(own["end"].to_numpy()).tolist())
        )
        for moving, own in ended.groupby("moving")
    }


def without_imposed(scene: Scene, terms: Iterable[Term], scales: Scales) -> Scene:
    """With the switches that these terms imposed taken as no response."""
    spells: list[int] = []
    for term in terms:
        if isinstance(term, Imposed) and term.animals:
            animal, time = np.array(term.animals), np.array(term.times)
            spells += _next_switch(scene, animal, time, scales, nearest=True).tolist()
    return scene.censored(np.array(spells)) if spells else scene


def experiment(steady: Fit, term: Imposed, scales: Scales, rng: np.random.Generator) -> Experiment:
    """The others' switches just after each imposed one, against a fit in which the others play no part."""
    # An imposed walk also changes the spacing, and what follows from that is part of its effect.
    steady = steady.model.lacking(*(own for own in steady.model.added if isinstance(own, Spaced))).fit(steady)
    risk, scene = steady.risk, steady.risk.scene
    group, time = scene.group_of(np.array(term.animals)), np.array(term.times)
    order, now = np.lexsort((time, group)), scene.seconds(risk.at)
    trial, seconds = last_before(group[order], time[order], risk.group, now), _patience(scene, scales)
    after = (trial >= 0) & (now - time[order][trial] <= seconds)
    after &= risk.animal != np.array(term.animals)[order][trial]
    seen, expected = (
        np.bincount(trial[after], own[after], len(time)) for own in (risk.switched, steady.expected)
    )
    p, ratio = flip_test("slow", (seen - expected)[:, None], rng).p, None
    if (trials := np.count_nonzero(expected)) > 1 and seen.any():
        # The trials are the replicates, since those who follow also prompt one another.
        total, factor = seen.sum(), seen.sum() / expected.sum()
        error = np.sqrt(np.sum((seen - factor * expected) ** 2) * trials / (trials - 1)) / total
        ends = factor * np.exp(stdtrit(trials - 1, 0.975) * error * np.array([-1, 1]))
        exact = gammaincinv([total, total + 1], [0.025, 0.975]) / expected.sum()
        ratio = Estimate(float(factor), float(min(ends[0], exact[0])), float(max(ends[1], exact[1])))
    return Experiment(len(time), seconds, ratio, p, p is not None and p <= LEVELS["slow"])


def _patience(scene: Scene, scales: Scales) -> float:
    return max(scales.bout, _LEAST_WINDOWS * scene.window)


def _next_switch(
    scene: Scene, animal: np.ndarray, time: np.ndarray, scales: Scales, nearest: bool = False
) -> np.ndarray:
    """The spell that each animal ends soon after each time, or -1; or else the `nearest` on either side."""
    closed = scene.spells[scene.spells["closed"]]
    ends = pd.DataFrame({"animal": closed["animal"], "end": scene.seconds(closed["end"].to_numpy())})
    # A centred window can show a switch before its cause.
    early = 0 if nearest else scene.window / 2
    wanted = (
        pd.DataFrame({"animal": animal, "end": time - early}).astype(ends.dtypes.to_dict()).sort_values("end")
    )
    found = pd.merge_asof(
        wanted,
        ends.reset_index(names="spell").sort_values("end"),
        on="end",
        by="animal",
        direction="nearest" if nearest else "forward",
        tolerance=2 * scene.window if nearest else _patience(scene, scales) + early,
    )
    return found["spell"].set_axis(wanted.index).sort_index().fillna(-1).to_numpy(np.int64)
