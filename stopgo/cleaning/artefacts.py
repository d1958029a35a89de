"""Faults of the recording that could pass for behaviour, and what each allows to be said."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Artefact:
    """One `kind` of fault in these `groups`. Its `text` says what was seen, and what was done about it.

    ceiling: the highest rung of evidence that it could not have made. None if it was mended or left out.
    animals: the ids of those of whom it cannot be said that they follow or are followed more than the rest.
    """

    kind: str
    text: str
    groups: list[str] = field(default_factory=list)
    ceiling: str | None = None
    animals: list[str] = field(default_factory=list)
