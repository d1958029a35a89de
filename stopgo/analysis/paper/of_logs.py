"""What the paper's regression needs for a log of behaviour, and the one line that says what it lacks."""

from dataclasses import replace

from stopgo.errors import NotEstimable
from stopgo.events import Events
from stopgo.events.rates import time_at_risk
from stopgo.inference.by_regression.paper_fit import PaperFit

_MOST_TIED = 0.5  # of the steps of events; beyond it the quickest cells have no rate, and the rest mislead


def too_few_events(behaviour: str) -> str:
    """The same for every step, so that it is said once."""
    return (
        f"The paper's method rests on times when a whole group begins or ends '{behaviour}', one animal "
        "after another. There are too few of those, or too few sizes of group, to give all its estimates. "
        "Who prompts whom does not need them."
    )


def timed_for_fit(events: Events, behaviour: str, least: int) -> Events:
    """With the time at risk of each spell. Raises NotEstimable if followers cannot be told apart in time."""
    clean, latencies = events.events[events.events["clean"]], events.latencies
    at_once = ~clean["name"].isin(latencies["event"]) & clean["initiator"].isna()
    tied = (latencies["followers"] > 1).sum() + at_once.sum()
    if len(clean) >= least and tied > _MOST_TIED * (len(latencies) + at_once.sum()):
        raise NotEstimable(
            f"When a group begins or ends '{behaviour}', its animals mostly do so within the same scan or "
            "instant, so the paper's regression has no latencies to go by. Record more often."
        )
    walks = events.walks.assign(duration=time_at_risk(events.walks, "duration", ["size"]))
    return replace(events, walks=walks.dropna(subset="duration"))


def missing_in_log(fit: PaperFit, behaviour: str) -> dict[str, str]:
    """Raises NotEstimable if every estimate is."""
    if not (fit.regressions or fit.spontaneous):
        raise NotEstimable(too_few_events(behaviour))
    return dict.fromkeys(fit.missing, too_few_events(behaviour))
