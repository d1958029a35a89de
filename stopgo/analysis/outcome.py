"""What a step gives: a result with its warnings, or the reason why the data give none."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar, Literal, ParamSpec, TypeVar

from stopgo.errors import NotEstimable

P = ParamSpec("P")
T = TypeVar("T")

# Every step that a log cannot have gives this one reason, so that it is said once.
NO_PATH = (
    "A log of behaviour has no path, so the paper's stages that need one are left out: the likelihood, its "
    "checks and comparisons, the calibration and the predictions."
)
# What a warning puts in doubt, from the gravest: whether they prompt each other; how strongly; the data, in a
# way that was mended or that may not matter; whom the answer holds for; a side question; the paper's model.
THREATS = ("verdict", "size", "data", "scope", "detail", "paper")


@dataclass(frozen=True)
class NoEstimate:
    """Stands where the data cannot give a result, and says why. It is false, so `if result:` tells."""

    reason: str
    warnings: ClassVar[tuple[str, ...]] = ()

    def __bool__(self) -> Literal[False]:
        return False

    def __str__(self) -> str:
        return f"No estimate. {self.reason}"


@dataclass(frozen=True)
class Result:
    """The base of a step's result."""

    warnings: list[str] = field(default_factory=list, kw_only=True)
    reason: ClassVar[None] = None


@dataclass(frozen=True)
class Correction:
    """Whether frame rate, smoothing and noise were corrected for, and if not, why."""

    applied: bool
    reason: str | None


@dataclass(frozen=True)
class Answer:
    """`tone` is yes, no, mixed, none (not known) or plain; `section` is where the page has the evidence."""

    question: str
    headline: str
    detail: str
    tone: str
    section: str


@dataclass(frozen=True)
class Caution:
    """Something to be careful of, the `section` of the page that explains it, and one of `THREATS`.

    From the gravest, those are `verdict`, `size`, `data`, `scope`, `detail` and `paper`.
    """

    text: str
    section: str
    threat: str = "detail"


def attempt(function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | NoEstimate:
    """Call a function that may raise NotEstimable."""
    try:
        return function(*args, **kwargs)
    except NotEstimable as error:
        return NoEstimate(str(error))


def need(outcome: T | NoEstimate) -> T:
    """The result. Without one, whatever needs it has the same reason to give none."""
    if isinstance(outcome, NoEstimate):
        raise NotEstimable(outcome.reason)
    return outcome
