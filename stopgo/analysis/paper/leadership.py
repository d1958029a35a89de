"""Whether some animals lead."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stopgo.analysis.data.sizes import whole_record
from stopgo.analysis.outcome import attempt, need
from stopgo.analysis.paper.of_logs import too_few_events
from stopgo.analysis.results import Study
from stopgo.analysis.results.verdicts import Leadership
from stopgo.cleaning.artefacts import Artefact
from stopgo.errors import NotEstimable
from stopgo.inference.leaders import find_leaders
from stopgo.record.bouts import Bout, bouts_of
from stopgo.words import listed, quoted


def find(study: Study) -> Leadership:
    """Find who initiates, who is followed, and who follows first."""
    settings, behaviour = study.settings, study.counts.behaviour
    if behaviour:
        groups = whole_record(study.about(behaviour), settings).groups
        bouts = [bout for group in groups for bout in bouts_of(group, study.excluded)]
    else:
        bouts = study.bouts
    bouts, doubtful = without_doubtful(bouts, study.artefacts)
    why = f"a fault of the recording could make {listed(quoted(doubtful), 5)} seem to lead or to follow"
    if doubtful and not bouts:
        raise NotEstimable(f"Who leads cannot be told, since {why}.")
    found = attempt(find_leaders, bouts, settings.events.quorum, settings.checks.permutations, settings.seed)
    if not found and behaviour:
        raise NotEstimable(too_few_events(behaviour))
    warnings = [f"Who leads is asked only of the other animals, since {why}."] * bool(doubtful)
    return Leadership(**vars(need(found)), warnings=warnings)


def without_doubtful(bouts: Sequence[Bout], artefacts: Sequence[Artefact]) -> tuple[list[Bout], list[str]]:
    """The bouts as if the animals that an artefact names had not been there; and their ids."""
    kept, doubtful = [], set[str]()
    for bout in bouts:
        named = {
            name for own in artefacts if bout.group in own.groups or not own.groups for name in own.animals
        }
        doubtful |= named & {*bout.ids}
        sound = np.array([name not in named for name in bout.ids])
        if sound.all():
            kept.append(bout)
        elif sound.sum() > 1:
            kept.append(_only(bout, sound))
    return kept, sorted(doubtful)


def _only(bout: Bout, animals: np.ndarray) -> Bout:
    theirs = animals[bout.switch_animal]
    return replace(
        bout,
        ids=tuple(name for name, keep in zip(bout.ids, animals, strict=True) if keep),
        s=bout.s[:, animals],
        moving=bout.moving[:, animals],
        switch_time=bout.switch_time[theirs],
        switch_animal=(np.cumsum(animals) - 1)[bout.switch_animal[theirs]],
        switch_moving=bout.switch_moving[theirs],
    )
