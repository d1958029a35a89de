"""What makes several points one body: their names, and that they keep together.

Parts may be in rows, in columns or in the ids, under anatomical or numbered names. You are warned if they
wander apart, and if columns named alike keep one distance but were taken for animals.
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from stopgo.readers.settings import InputSettings

# Parts that swing least come first.
TRUNK = ("center", "centre", "centroid", "body", "trunk", "thorax", "back", "spine", "torso", "withers")
_OTHERS = (
    "head|nose|snout|muzzle|beak|mouth|neck|nape|ear|eye|horn|antenna|shoulder|chest|abdomen|hip|rump|pelvis"
    "|tail|leg|foreleg|hindleg|paw|forepaw|hindpaw|foot|hoof|wing|fin|throat|elbow|wrist|knee|ankle|hock"
    "|flank|belly|gaster|pronotum"
)
_NUMBERED = "part|bodypart|keypoint|kp|bp"  # as in AnimalTA's Ind0_part1
_SIDE = r"left|right|mid|middle|upper|lower|front|fore|hind|rear|base|tip|end|start|point|top|[lr]"
GAP = r"[\s_.:#-]"
PART = (
    rf"(?:(?:(?:{_SIDE}){GAP}?){{0,2}}(?:{'|'.join(TRUNK)}|{_OTHERS})(?:{GAP}?(?:{_SIDE}|center|centre))*"
    rf"|(?:{_NUMBERED}){GAP}?\d+)"
)
SAMPLE = 3000  # frames of one animal that show how its parts keep together
_BLOCK = 10  # frames, over which a limb's swing and a stray point cancel
_STRETCH = 2  # a body that curls up is seldom this much shorter
_APART = 3  # and never this much
_RIGID = 1.5  # two animals are at times more than this much farther apart than at others
_TRAVELS = 5  # lengths of a body
_FAR = 0.4  # of the ground that the animal covers


def is_body_part(name: str) -> bool:
    """Whether this is a usual name for a part of an animal."""
    return bool(re.fullmatch(rf"{PART}{GAP}?\d*", name, re.I))


def each_is_an_animal(settings: InputSettings) -> bool:
    """Whether the user says that what the file calls body parts are animals."""
    return (settings.body_part or "").lower() == "none"


def wandering_doubts(bodies: Sequence[Mapping[str, np.ndarray]], chosen: str) -> list[str]:
    """A warning if points that were taken for one body do not keep together.

    Each of `bodies` has, for each part, x + iy at the same successive times, with NaN where it is in doubt.
    """
    names = list(dict.fromkeys(name for body in bodies for name in body))
    named = any(map(is_body_part, names))
    apart = []
    for name in names:
        pairs = [
            (own[chosen], own[name]) for own in bodies if name != chosen and {chosen, name} <= own.keys()
        ]
        if 2 * sum(_wanders(*pair, named) for pair in pairs) >= max(len(pairs), 1):
            apart.append(name)
    if not apart:
        return []
    listed = ", ".join(f"'{name}'" for name in apart[:10])
    return [
        f"The body part '{chosen}' stands for the animal, but it wanders far from {listed}, as no part of "
        "one body does. If each point is an animal, set input.body_part to none; otherwise name the part to "
        "use as input.body_part."
    ]


def keep_together(anchor: np.ndarray, other: np.ndarray) -> bool:
    """Whether two points stay at one distance, however far they go."""
    near, far, ground = _distances(anchor, other)
    return bool(far < _RIGID * near and ground > _TRAVELS * far)


def _wanders(anchor: np.ndarray, other: np.ndarray, named: bool) -> bool:
    """Whether their distance changes severalfold. If they are `named` like parts, it must be large too."""
    near, far, ground = _distances(anchor, other)
    widely = far > _STRETCH * near and far - near > _FAR * ground
    return bool(widely or (not named and far > _APART * near))


def _distances(anchor: np.ndarray, other: np.ndarray) -> tuple[float, float, float]:
    """How near and how far apart two points are, and the breadth of the ground that either covers."""
    both = np.flatnonzero(np.isfinite(anchor + other))
    both = both[: len(both) // _BLOCK * _BLOCK]
    if len(both) < 5 * _BLOCK:
        return np.nan, np.nan, np.nan
    apart = np.median(abs(anchor[both] - other[both]).reshape(-1, _BLOCK), axis=1)
    near, far = np.quantile(apart, [0.05, 0.95])
    axes = [axis(own[both[::_BLOCK]]) for own in (anchor, other) for axis in (np.real, np.imag)]
    widths = np.ptp(np.quantile(axes, [0.05, 0.95], axis=1), axis=0)
    return near, far, max(np.hypot(*widths[:2]), np.hypot(*widths[2:]))
