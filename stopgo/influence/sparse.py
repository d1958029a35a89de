"""Fixes or scans that are too sparse for the bouts, which fool the higher rungs in two ways.

A block must hold several frames, so it outgrows the bouts, and a slow cue then changes within it. And the
step between two distant fixes shows progress, not walking: animals that keep together make progress together.
"""

import numpy as np

from stopgo.cleaning.artefacts import Artefact
from stopgo.influence.scene import Scene
from stopgo.words import number, span

# A block has at least ten frames, and so many of the windows of speed. One walk and rest must fill the first,
# and half of the second, or the block is the length of many true bouts.
_FRAMES_PER_CYCLE, _WINDOWS_PER_CYCLE = 10, 5
_FRAMES_PER_WALK = 2.5  # with fewer, about half of all walks hold no whole step
_ONE_PACE = 0.15  # between the quartiles of steps, over their median: little more than noise
_TOO_FEW_TO_MATTER = 0.1  # of the switches


def too_sparse(scene: Scene) -> list[Artefact]:
    """One, if the median bouts of the groups at some frame rate are too few frames long; else none."""
    spells = scene.spells[scene.spells["closed"] & scene.spells["opened"]]
    group = scene.group_of(spells["animal"].to_numpy())
    framed = spells.assign(frames=spells["end"] - spells["begin"], group=group)[~scene.timed(group)]
    found = []
    for interval, own in framed.groupby(scene.interval[framed["group"]].round(6)):
        rest, walk = own.groupby("moving")["frames"].median().reindex([False, True])
        least = max(_FRAMES_PER_CYCLE, _WINDOWS_PER_CYCLE * scene.smoothing / interval)
        brief = scene.tracked and walk < _FRAMES_PER_WALK and not _at_one_pace(scene, own["group"].unique())
        if rest + walk < least or brief:
            found.append((len(own), interval, rest, walk, own["group"].to_numpy()))
    if sum(count for count, *_ in found) <= _TOO_FEW_TO_MATTER * len(spells):
        return []
    _, interval, rest, walk, _ = max(found, key=lambda own: own[0])
    frame, frames, bout, between = (
        ("scan", "scans", "bout", "break") if scene.logged else ("fix", "fixes", "walk", "rest")
    )
    smoothed = f", and speed is measured over {span(scene.smoothing)}" * (scene.smoothing > 1.5 * interval)
    text = (
        f"A {frame} every {span(interval)} is too sparse for these animals: the usual {bout} spans "
        f"{number(walk, 2)} {frames} and the usual {between} {number(rest, 2)}{smoothed}. A slow cue"
        f"{', or merely keeping together,' * scene.tracked} would then pass for imitation. Only more "
        f"frequent {frames} can tell them apart."
    )
    numbers = np.concatenate([own[-1] for own in found])
    names = scene.animals.loc[scene.animals["number"].isin(numbers), "group"].unique()
    return [Artefact("sparse", text, list(names), ceiling="slow")]


def _at_one_pace(scene: Scene, groups: np.ndarray) -> bool:
    """Whether the steps within walks are all of one length. They then show walking, however brief it is."""
    steps = []
    for group in groups:
        fixes, size = slice(*scene.first_fix[group : group + 2]), scene.size[group]
        place, walking = scene.position[fixes], scene.state[fixes] == 1
        within = walking[size:] & walking[:-size]
        steps.append(np.abs(place[size:][within] - place[:-size][within]))
    if not np.isfinite(lengths := np.concatenate(steps)).any():
        return False
    low, middle, high = np.nanquantile(lengths, [0.25, 0.5, 0.75])
    return bool(high - low < _ONE_PACE * middle)
