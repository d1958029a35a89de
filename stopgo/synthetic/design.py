"""What is recorded in a simulated study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stopgo.bounds import Distance, Duration, Length, Wait
from stopgo.schema import Section

MOST_FIXES = 100_000_000
GRAZING_TIME = 60.0  # s
SETTLING = 0.25  # of a herd's record: simulated before it and thrown away, since all begin at rest
LONGEST_FRAME = 300.0  # s, in simulating bouts: a daily routine changes little in that time

Size = Annotated[int, Field(ge=2, le=1000)]
Count = Annotated[int, Field(ge=1, le=100_000)]


class Groups(Section):
    """How many groups are recorded, for how long and how often, in seconds. By default, as in the paper."""

    sizes: tuple[Size, ...] = Field(default=(2, 3, 4, 8), min_length=1)
    groups: tuple[Count, ...] = Field(default=(8, 8, 8, 6), min_length=1)
    """Groups of each size; one number serves for all sizes."""
    duration: Duration = 1800
    interval: Duration = 1

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.groups) not in (1, len(self.sizes)):
            raise ValueError("give one number of groups, or one for each size")
        if len(set(self.sizes)) < len(self.sizes):
            raise ValueError("give each size once")
        if self.duration < 2 * self.interval:
            raise ValueError("the duration must cover at least two intervals")
        self._check_size(sum(size * count for size, count in self.counts.items()) * self.duration)
        return self

    def _check_size(self, animal_seconds: float) -> None:
        if animal_seconds / self.interval > MOST_FIXES:
            raise ValueError(
                f"this design has over {MOST_FIXES:,} fixes; shorten it or lengthen the interval"
            )

    @property
    def counts(self) -> dict[int, int]:
        """The number of groups of each size."""
        return dict(zip(self.sizes, self.groups * len(self.sizes), strict=False))


class Design(Groups):
    """Groups and how they are observed, in metres and seconds. The default is the paper's design."""

    noise: Distance = 0.03
    """Standard deviation of the error on each coordinate."""
    noise_time: Wait = 0
    """Correlation time of that error, as in GPS; 0 makes each fix's error independent."""
    grazing: Distance = 0.15
    """Standard deviation of the slow drift of a grazing animal about its place."""
    pen: Length = 80
    """Side of the square pen in which the path winds."""


class Plan(Groups):
    """A study of herds in two dimensions, or a log of their behaviour, in metres and seconds."""

    sizes: tuple[Size, ...] = Field(default=(12,), min_length=1)
    groups: tuple[Count, ...] = Field(default=(1,), min_length=1)
    collars: Size | None = None
    """The most animals of a group that are tracked; by default, all."""
    noise: dict[Wait, Distance] = Field(default_factory=dict)
    """Errors of position, which add up: for each correlation time, the standard deviation of a coordinate."""
    pen: Length | None = None
    """Side of a square pen, if there is one."""
    effect: float | None = Field(default=None, ge=1e-6, le=1e6)
    """The factor by which a treatment, given to every second group, multiplies what `effect_on` names."""
    effect_on: Literal["start", "stop", "start_strength", "stop_strength"] = "start"
    recorded: Literal["bouts", "scans"] | None = None
    """For a log: bouts (the default) that are timed to the `interval`, or scans that far apart."""

    def _check_size(self, animal_seconds: float) -> None:
        if self.recorded != "bouts":
            super()._check_size(animal_seconds)
        elif animal_seconds / LONGEST_FRAME > MOST_FIXES:
            raise ValueError("this design is too long to simulate; shorten it, or give it fewer animals")

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.collars and self.collars > max(self.sizes):
            raise ValueError(f"there are {self.collars} collars for groups of at most {max(self.sizes)}")
        if self.effect and sum(self.counts.values()) < 3:
            raise ValueError("a treatment is given to every second group, so it takes three groups or more")
        return self

    @property
    def treated_kind(self) -> str:
        """The switch that the treatment acts on: `start` or `stop`."""
        return self.effect_on.removesuffix("_strength")

    @property
    def treats_strength(self) -> bool:
        """Rather than the unprompted rate."""
        return self.effect_on.endswith("_strength")
