"""A model of who prompts whom as a file, `herd.yaml`: fitted to a pilot study, or written by hand."""

from pathlib import Path
from typing import Literal, Self

import numpy as np
import yaml
from pydantic import Field, PositiveFloat, model_validator

from stopgo.errors import InputError
from stopgo.files import read_yaml, write_text
from stopgo.influence.herd.model import Herd, Movement
from stopgo.influence.terms import Law, Memory, Response, Rule
from stopgo.model.parameters import FORMAT_VERSION
from stopgo.schema import Section, validate
from stopgo.synthetic.design import Plan

_SIDES = {"ahead": 1, "behind": -1}


class Spreads(Section):
    """Standard deviations of the log of the rate, and of the strength."""

    animal: float = Field(default=0, ge=0, le=3)
    group: float = Field(default=0, ge=0, le=3)
    slow: float = Field(default=0, ge=0, le=3)
    animal_strength: float = Field(default=0, ge=0, le=3)
    group_strength: float = Field(default=0, ge=0, le=3)


class Switching(Section):
    """Starts, or stops. `rate` is unprompted and per second, and `memory` has factors on it by age (s).

    A leader weighs `lead` times as much as the rest together. The others are as in `Rule` and `Response`.
    """

    rate: PositiveFloat
    memory: dict[PositiveFloat, PositiveFloat] = Field(default_factory=dict)
    rule: Literal["everyone", "near", "ahead", "behind", "leader"] | None = None
    strength: PositiveFloat | None = None
    reach: PositiveFloat | None = None
    nearest: int | None = Field(default=None, ge=1)
    own_heading: bool = False
    lead: float = Field(default=1, ge=1)
    power: PositiveFloat = 1
    spreads: Spreads = Spreads()

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.rule is None) != (self.strength is None):
            raise ValueError("give both 'rule' and 'strength', or neither for animals that ignore each other")
        if (self.reach is not None) + (self.nearest is not None) != (self.rule == "near"):
            raise ValueError(
                "the rule 'near' takes either 'reach' or 'nearest', and no other rule takes them"
            )
        if (self.lead != 1 and self.rule != "leader") or (self.own_heading and self.rule not in _SIDES):
            raise ValueError("'lead' is for the rule 'leader', and 'own_heading' for 'ahead' and 'behind'")
        return self

    def law(self, size: int, slow_interval: float, rng: np.random.Generator) -> Law:
        """For a new group, with habits of its own. The first animal is the leader."""
        ages, factors = np.array(sorted(self.memory.items()) or [(1.0, 1.0)]).T
        rule, spreads = None, self.spreads
        if self.rule:
            sway = np.r_[self.lead * (size - 1), np.ones(size - 1)] if self.rule == "leader" else None
            rule = Rule(self.rule, self.reach, self.nearest, _SIDES.get(self.rule, 0), self.own_heading, sway)
        habits = np.exp(rng.normal(0, spreads.group) + rng.normal(0, spreads.animal, size))
        keenness = np.exp(
            rng.normal(0, spreads.group_strength) + rng.normal(0, spreads.animal_strength, size)
        )
        memory, strengths = Memory(ages, self.rate * factors), (self.strength or 1) * keenness
        return Law(memory, rule, Response(self.power), habits, strengths, spreads.model_dump(), slow_interval)


class Walking(Section):
    """As `Movement`. By default a heading strays for as long as it takes to walk 1 / `cohesion`."""

    speeds: tuple[PositiveFloat, ...] = Field(min_length=1)
    cohesion: PositiveFloat
    straying: float = Field(default=0.3, ge=0)
    straying_time: PositiveFloat | None = None
    bending: float = Field(default=0, ge=0)
    agility: PositiveFloat = Movement.agility

    def movement(self) -> Movement:
        """For the simulator."""
        lasting = self.straying_time or 1 / (self.cohesion * float(np.mean(self.speeds)))
        return Movement(
            np.array(self.speeds), self.cohesion, self.straying, lasting, self.bending, self.agility
        )


class SlowTerm(Section):
    """The seconds between its knots, and the `correlation` between that of starts and that of stops."""

    interval: PositiveFloat
    correlation: float = Field(default=0, ge=-1, le=1)


class HerdModel(Section):
    """The animals, and the `design` of the study that is simulated unless another is asked for.

    `notes` say what to be careful of, and are shown whenever the file is used.
    """

    notes: tuple[str, ...] = ()
    start: Switching
    stop: Switching
    walking: Walking
    slow: SlowTerm | None = None
    design: Plan = Plan()

    @model_validator(mode="after")
    def _timed(self) -> Self:
        if (self.start.spreads.slow or self.stop.spreads.slow) and not self.slow:
            raise ValueError("a spread 'slow' needs the seconds over which it changes: slow: {interval: 300}")
        return self

    def herd(self, size: int, rng: np.random.Generator) -> Herd:
        """A new group of these animals."""
        interval, correlation = (self.slow.interval, self.slow.correlation) if self.slow else (np.inf, 0.0)
        start, stop = (own.law(size, interval, rng) for own in (self.start, self.stop))
        return Herd(start, stop, self.walking.movement(), correlation)


def is_herd_file(path: str | Path) -> bool:
    """Rather than a file of the paper's parameters."""
    return bool({*HerdModel.model_fields, "no_herd"} & read_yaml(path).keys())


def read_herd(path: str | Path) -> HerdModel:
    """Raises InputError, which names each wrong key."""
    values = read_yaml(path)
    if (version := values.pop("format_version", FORMAT_VERSION)) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(f"{path}: 'format_version' is {version!r}, but this stopgo reads {FORMAT_VERSION}.")
    if "no_herd" in values:
        raise InputError(f"{path}: its study gave no herd to simulate. {values['no_herd']}")
    return validate(HerdModel, values, str(path))


def write_herd(path: str | Path, model: HerdModel | str) -> None:
    """A `model` that is text is the reason why there is none."""
    values = {"no_herd": model} if isinstance(model, str) else model.model_dump(exclude_defaults=True)
    text = yaml.safe_dump(
        {"format_version": FORMAT_VERSION} | values,
        sort_keys=False,
        default_flow_style=False if isinstance(model, str) else None,
        allow_unicode=True,
    )
    write_text(path, f"# Who prompts whom, for --params of `stopgo generate` and `stopgo power`.\n{text}")
