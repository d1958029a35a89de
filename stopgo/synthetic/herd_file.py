"""A model of who prompts whom as a file, `herd.yaml`: fitted to a pilot study, or written by hand.

Units are metres and seconds. If no herd could be fitted, the file holds only the reason; so does that of a
log whose fit rests on positions. Lists by animal describe one group, and a larger group is made of copies of
it, with the commonest tie between two copies. Every group has the same cues.
"""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import yaml
from pydantic import Field, field_validator, model_validator

from stopgo.bounds import MOST_FACTOR, MOST_SECONDS, Brief, Factor, Length, Place, Speed
from stopgo.errors import InputError
from stopgo.files import read_yaml, write_text
from stopgo.influence.herd.model import Herd, Movement
from stopgo.influence.terms import Term
from stopgo.influence.terms.built_in import in_turn
from stopgo.influence.terms.cues import Cued, Imposed
from stopgo.model.parameters import FORMAT_VERSION
from stopgo.readers.limits import MAX_ANIMALS
from stopgo.schema import Section, validate
from stopgo.settings import KINDS
from stopgo.synthetic.design import Plan
from stopgo.synthetic.doubt import Doubt, names_in
from stopgo.synthetic.switching import Switching

# In one group's record. These two bound the memory that simulating it takes.
_MOST_KNOTS, _MOST_NOTED = 10_000_000, 1_000_000


class Walking(Section):
    """As `Movement`. By default a heading strays for as long as it takes to walk 1 / `cohesion`.

    speeds: each walk draws one.
    cohesion: the pull towards the group's centre, per metre from it.
    straying, straying_time: how far (radians) and how long a walker strays from its way.
    bending, agility: the variance that the course gains in a metre; the fastest turn, in radians a second.
    partners, gap: whom each animal walks after, counted from 0, or -1; and at how many metres.
    """

    speeds: tuple[Speed, ...] = Field(min_length=1)
    cohesion: float = Field(ge=1 / MOST_FACTOR, le=MOST_FACTOR)
    straying: float = Field(default=0.3, ge=0, le=1000)
    straying_time: Brief | None = None
    bending: float = Field(default=0, ge=0, le=MOST_FACTOR)
    agility: Factor = Movement.agility
    partners: tuple[Place, ...] = Field(default=(), max_length=MAX_ANIMALS)
    gap: Length | None = None

    @model_validator(mode="after")
    def _led(self) -> Self:
        count, ahead = len(self.partners), np.array([*self.partners, -1])
        if bool(count) != bool(self.gap) or not np.isin(ahead, range(-1, count)).all():
            raise ValueError("give 'gap' with 'partners', each an animal counted from 0, or -1 for none")
        for _ in range(count.bit_length()):  # each round looks twice as far ahead
            ahead = ahead[ahead]
        if ahead.max() >= 0:
            raise ValueError("the 'partners' follow each other in a ring, so nobody leads")
        return self

    def movement(self, size: int = 0) -> Movement:
        """For the simulator. A group of `size` is made of copies of the one that `partners` describes."""
        lasting = self.straying_time or 1 / (self.cohesion * float(np.mean(self.speeds)))
        movement = Movement(
            np.array(self.speeds), self.cohesion, self.straying, lasting, self.bending, self.agility
        )
        if not self.gap:
            return movement
        like = in_turn(self.partners, size or len(self.partners))
        own = np.array(self.partners)[like]
        ahead = np.arange(len(like)) - like + own
        partners = np.where((own >= 0) & (ahead < len(like)), ahead, -1)
        return replace(movement, partners=tuple(partners.tolist()), gap=self.gap)


class SlowTerm(Section):
    """The seconds between its knots, and the `correlation` between that of starts and that of stops."""

    interval: float = Field(ge=1e-4, le=10 * MOST_SECONDS)  # it can outlast the record
    correlation: float = Field(default=0, ge=-1, le=1)


class HerdModel(Section):
    """The animals, and the `design` of the study that is simulated unless another is asked for.

    `notes` say what to be careful of, and are shown whenever the file is used. Animals that are tracked
    have `walking`. Those of a log have no space, and begin and end a `behaviour`. `doubt` is how unsure a
    pilot left the numbers.
    """

    notes: tuple[str, ...] = ()
    behaviour: str | None = None
    start: Switching
    stop: Switching
    walking: Walking | None
    slow: SlowTerm | None = None
    design: Plan = Plan()
    doubt: Doubt | None = None

    @field_validator("behaviour")
    @classmethod
    def _one_line(cls, name: str | None) -> str | None:
        if name is not None and not (name.strip() and name.isprintable()):
            raise ValueError("it needs a name, on one line")
        return name and name.strip()

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_a_log(cls, given: Any) -> Any:
        """No walking, and bouts. That comes before the design is checked, as bouts can outlast fixes."""
        if not (isinstance(given, dict) and given.get("behaviour")):
            return given
        given, design = {"walking": None} | given, given.get("design", {})
        design = design.model_dump() if isinstance(design, Plan) else design
        if not isinstance(design, dict):
            return given
        return given | {"design": design | {"recorded": design.get("recorded") or "bouts"}}

    @model_validator(mode="after")
    def _tracked_or_logged(self) -> Self:
        if bool(self.walking) == bool(self.behaviour):
            raise ValueError("give either 'walking', for tracks, or the 'behaviour' of a log")
        for kind in KINDS if self.behaviour else ():
            if spatial := getattr(self, kind).in_space:
                raise ValueError(
                    f"{kind}: {spatial[0]} needs positions, and a herd with no 'walking' has none"
                )
        if fault := self.misfit(self.design):
            raise ValueError(f"design: {fault}")
        return self

    def misfit(self, plan: Plan) -> str | None:
        """Why these animals cannot be recorded in that way, if they cannot."""
        if self.slow and plan.duration / self.slow.interval > _MOST_KNOTS:
            return (
                f"a 'slow.interval' of {self.slow.interval:g} s is too short for a duration of "
                f"{plan.duration:g} s. Make it at least {plan.duration / _MOST_KNOTS:.2g} s"
            )
        for kind in KINDS:
            for term in getattr(self, kind).built_in:
                noted = isinstance(term, Cued | Imposed) and term.every
                if noted and plan.duration / term.every * max(1, len(term.times)) > _MOST_NOTED:
                    return (
                        f"'{kind}.{term.key}' would come over {_MOST_NOTED:,} times in {plan.duration:g} s. "
                        "Lengthen its 'every'"
                    )
        if self.walking:
            return "'recorded' is for a log, but this herd walks and gives tracks" if plan.recorded else None
        spatial = [name for name in ("noise", "pen") if getattr(plan, name)]
        return f"'{spatial[0]}' needs space, and this herd of a log has none" if spatial else None

    @model_validator(mode="after")
    def _timed(self) -> Self:
        if (self.start.spreads.slow or self.stop.spreads.slow) and not self.slow:
            raise ValueError("a spread 'slow' needs the seconds over which it changes: slow: {interval: 300}")
        return self

    def stray_doubts(self) -> list[str]:
        """The names under `doubt` that these animals have no number for, as when the rule was changed."""
        laws = self.herd(2, np.random.default_rng(0)).laws if self.doubt else {}
        return [
            f"doubt.{kind}.errors.{name}"
            for kind, law in laws.items()
            for name in sorted(getattr(self.doubt, kind).errors.keys() - names_in(law))
        ]

    def herd(self, size: int, rng: np.random.Generator) -> Herd:
        """A new group of these animals."""
        interval, correlation = (self.slow.interval, self.slow.correlation) if self.slow else (np.inf, 0.0)
        start, stop = (own.law(size, interval, rng) for own in (self.start, self.stop))
        return Herd(
            start, stop, self.walking.movement(size) if self.walking else Movement.none(), correlation
        )


def is_herd_file(path: str | Path) -> bool:
    """Rather than a file of the paper's parameters."""
    return bool({*HerdModel.model_fields, "no_herd"} & read_yaml(path).keys())


def read_herd(path: str | Path, terms: Iterable[Term | type[Term]] = ()) -> HerdModel:
    """Raises InputError, which names the wrong key. `terms` are any of your own that the file names."""
    values = read_yaml(path)
    if (version := values.pop("format_version", FORMAT_VERSION)) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(f"{path}: 'format_version' is {version!r}, but this stopgo reads {FORMAT_VERSION}.")
    if "no_herd" in values:
        raise InputError(f"{path}: its study gave no herd to simulate. {values['no_herd']}")
    forms = {term.name: term if isinstance(term, type) else type(term) for term in terms}
    return validate(HerdModel, values, str(path), context=forms)


def write_herd(path: str | Path, model: HerdModel | str) -> None:
    """A `model` that is text is the reason why there is none."""
    values = {"no_herd": model} if isinstance(model, str) else model.model_dump(exclude_defaults=True)
    text = yaml.safe_dump(
        {"format_version": FORMAT_VERSION} | {key: own for key, own in values.items() if own is not None},
        sort_keys=False,
        default_flow_style=False if isinstance(model, str) else None,
        allow_unicode=True,
    )
    write_text(path, f"# Who prompts whom, for --params of `stopgo generate` and `stopgo power`.\n{text}")
