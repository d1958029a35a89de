"""What sentences call a switch: walking and standing for tracks, and the user's own behaviour for a log."""

from collections.abc import Mapping
from dataclasses import dataclass

from stopgo.analysis.outcome import NoEstimate
from stopgo.analysis.results.prompting import InfluenceFit
from stopgo.influence.results import Finding, Prompting
from stopgo.words import capital


@dataclass(frozen=True)
class Switch:
    """One `kind` of switch, `start` or `stop`: of walking, or of the `behaviour` in a log."""

    kind: str
    behaviour: str | None
    noun: str  # a start
    verb: str  # to start
    gerund: str  # when starting
    who: str  # that might make it
    act: str  # as `verb`, where that would be too bare
    state: str  # of the others who have made it
    fresh: str  # they have just…
    since: str  # the time since it…

    @property
    def one(self) -> str:
        return self.noun + self._named(" of")

    @property
    def many(self) -> str:
        return f"{self.noun}s{self._named(' of')}"

    @property
    def title(self) -> str:
        return capital(self.many)

    @property
    def do(self) -> str:
        return self.verb + self._named()

    @property
    def does(self) -> str:
        return f"{self.verb}s{self._named()}"

    @property
    def doing(self) -> str:
        return self.gerund + self._named()

    @property
    def acting(self) -> str:
        return self.act + self._named()

    @property
    def frames(self) -> str:
        """What limits how short a time can be shown."""
        return "the frame rate" if self.behaviour is None else "the timing of the log"

    def _named(self, joint: str = "") -> str:
        return f"{joint} “{self.behaviour}”" if self.behaviour else ""


Kinds = Mapping[Switch, Finding]

_WALKING = {
    "start": ("start", "start", "starting", "a standing animal", "set off", "walking", "set off", "stopped"),
    "stop": ("stop", "stop", "stopping", "a walker", "stop", "standing", "stopped", "started"),
}
_LOGGED = {
    "start": ("beginning", "begin", "beginning", "an animal", "begin", "in it", "begun it", "last ended it"),
    "stop": ("ending", "end", "ending", "an animal", "end", "out of it", "ended it", "began it"),
}


def switch(kind: str, behaviour: str | None = None) -> Switch:
    """Of walking, unless a logged `behaviour` is named. An empty name stands for any."""
    return Switch(kind, behaviour, *(_WALKING if behaviour is None else _LOGGED)[kind])


def both(behaviour: str | None) -> list[Switch]:
    """The start, then the stop."""
    return [switch(kind, behaviour) for kind in _WALKING]


def event_name(kind: str, behaviour: str | None) -> str:
    """What a `departure` or a `stop` of the whole group is called."""
    return kind if behaviour is None else switch("stop" if kind == "stop" else "start", behaviour).noun


def named(influence: InfluenceFit | NoEstimate) -> dict[Switch, Prompting]:
    """The kinds of switch that were fitted, by their words."""
    if isinstance(influence, NoEstimate):
        return {}
    return {switch(kind, influence.behaviour): own for kind, own in influence.kinds.items()}
