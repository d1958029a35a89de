"""What an observer would have written down about a simulated herd: covariates, ties and cues."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from stopgo.influence.terms import Term
from stopgo.influence.terms.cues import Cued, Imposed
from stopgo.influence.terms.spacing import Spaced
from stopgo.influence.terms.traits import Trait


def notes_of(terms: Iterable[Term], ids: dict[int, str], seconds: float) -> dict[str, pd.DataFrame]:
    """One group's side tables, by the setting that takes each. `ids` names the animals that are tracked."""
    tracked, names = np.array(list(ids)), np.array(list(ids.values()))
    to, source = np.nonzero(~np.eye(len(ids), dtype=bool))
    table, ties = pd.DataFrame({"id": names}), pd.DataFrame({"from": names[source], "to": names[to]})
    cues: list[tuple[float, str, str | None]] = []
    for term in terms:
        if isinstance(term, Trait):
            values = np.array(term.values)
            values = np.array(term.levels)[values.astype(int)] if term.levels else values
            if term.of == "source":
                table[term.covariate] = values[0, tracked]
            else:
                ties[term.covariate] = values[tracked[to], tracked[source]]
        elif isinstance(term, Spaced) and term.covariate and term.applies:
            before = table.get(term.covariate, "other")
            table[term.covariate] = np.where(np.array(term.applies)[tracked], str(term.level), before)
        elif isinstance(term, Cued):
            rounds = np.arange(0, seconds, term.every or np.inf) if term.every else [0.0]
            cues += [
                (zero + time, term.kind, None)
                for zero in rounds
                for time in term.times
                if 0 <= zero + time <= seconds
            ]
        elif isinstance(term, Imposed):
            cues += [(time, "imposed", ids[who]) for who, time in term.between(0, seconds) if who in ids]
    tables = {"table": table} if table.shape[1] > 1 else {}
    tables |= {"ties": ties} if ties.shape[1] > 2 and len(ties) else {}
    return tables | (
        {"cues": pd.DataFrame(cues, columns=["time", "kind", "id"]).drop_duplicates()} if cues else {}
    )


def named_by(terms: Iterable[Term]) -> dict[str, list[str]]:
    """The `covariates` and `sources` that an analysis must be told of."""
    terms = list(terms)
    names = {
        "covariates": [
            own.covariate for own in terms if isinstance(own, Spaced) and own.covariate and own.applies
        ],
        "sources": [own.covariate for own in terms if isinstance(own, Trait) and own.of == "source"],
    }
    return {key: list(dict.fromkeys(own)) for key, own in names.items() if own}
