"""A step that is made once for tracks, and once for each behaviour of a log."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from stopgo.analysis.batches import side_by_side
from stopgo.analysis.outcome import attempt
from stopgo.analysis.results import Study

T = TypeVar("T")


def by_behaviour(
    study: Study, names: Sequence[str], of_kinds: Callable[[Study], dict[str, T]]
) -> dict[str, dict[str, T]]:
    """Tracks have no `names`, and go under "". One that the data cannot give is empty."""
    studies = [*map(study.about, names)] or [study]
    each = side_by_side(lambda own: attempt(of_kinds, own) or {}, studies, study.threads)
    return dict(zip(names or [""], each, strict=True))
