"""How fast: whether it is a neighbour's state that counts, or its switch.

In the fit it is blurred by a normal error of 0.41 windows, and cannot fade in under half a window. It is not
tried where nine in ten of the others' bouts are under four windows old, since every state is then recent.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import log_ndtr

from stopgo.bounds import MOST_FACTOR, Wait
from stopgo.estimate import Estimate
from stopgo.influence.bands import FEWEST_EXPECTED, added_by
from stopgo.influence.covariates import Covariate
from stopgo.influence.risk import AtRisk
from stopgo.influence.terms.built_in import LEAST_EFFECT, BuiltIn, Fitted
from stopgo.influence.terms.share import prompting, weights
from stopgo.influence.terms.term import Parameter
from stopgo.influence.view import View, looked_up

# Times since a switch are rounded to this grid, in blurs, so that a factor is looked up and not worked out.
_GRID = np.r_[np.sinh(np.linspace(0.0, 12.0, 601)), np.inf]
_PER_BIN, _PER_SHOWN = 15, 25  # its steps in a bin of the search, and in one of the curve
_LONG = 0.9  # the quantile of the times since a switch by which a response must have faded
_TRIED = 9  # delays, and fading times, from within a frame to half of a long bout
_FEWEST_WINDOWS = 4  # in that time, for a fading to be told from the blur of a switch
_LEAST_FADE = 0.5  # of a window
_SPREAD = 1.5  # of the log of each parameter, about the best of a coarse search


@dataclass(frozen=True)
class Timing:
    """`shape` is `lasting`, `fading` or `both`. All but the `curve` is None for `lasting`.

    delay, fade: the seconds until the response begins, and those over which it then falls to 1/e.
    delay_shown, fade_shown: if not, it is too short for the frame rate, and only its upper end means
        anything. If the fading is, the strength at the peak is only a rough figure.
    kept: under `both`, the lasting part of the response over the part that fades.
    curve: `since, observed, low, high, fitted`: the rate over the unprompted rate, had all who count
        switched so many seconds before. `true` is the same without the blur of tracking.
    """

    shape: str
    curve: pd.DataFrame
    delay: Estimate | None = None
    fade: Estimate | None = None
    kept: Estimate | None = None
    delay_shown: bool | None = None
    fade_shown: bool | None = None

    @property
    def unshown(self) -> set[str]:
        """The keys of the parameters that are too short for the frame rate."""
        shown = {"delay": self.delay_shown, "fade": self.fade_shown}
        return {Fading(1, 1).key_of(name) for name, own in shown.items() if own is False}


@dataclass(frozen=True)
class Fading(BuiltIn):
    """A neighbour prompts from a `delay` after its switch, and ever less. A part, `kept` to 1, lasts.

    It cannot fade in less than the `least` time. Within a frame, a briefer and a higher peak look the same.
    """

    key, acts_on, recasts = "timing", "prompting", True
    delay: Wait
    fade: Wait
    kept: Annotated[float, Field(ge=0, le=MOST_FACTOR)] = 0.0
    least: Wait = 0.0

    def parameters(self) -> list[Parameter]:  # type: ignore[override]
        names = ["delay", "fade", *["kept"] * (self.kept > 0)]
        return [Parameter(self.key_of(name), name, "", _SPREAD, 3.0) for name in names]

    def factor(self, since: np.ndarray) -> np.ndarray:
        return self._blurred(since, 0)

    def value(self, view: View) -> np.ndarray:
        if not view.blur:
            return self.factor(view.since)
        return looked_up(self._blurred(_GRID * view.blur, view.blur), _steps(view))

    @classmethod
    def variants(cls, risk: AtRisk, covariates: Sequence[Covariate]) -> list[tuple[Self, ...]]:
        """None where the others' bouts are so brief that every state is also a recent switch."""
        brief = _long(risk.view) < _FEWEST_WINDOWS * risk.scene.window
        return [] if brief else [(cls(1, 1),), (cls(1, 1, 0.2),)]

    def guessed(self, fit: Fitted) -> Self:
        """The best of a grid, by one step from the `fit`: the likelihood can have several peaks."""
        view, window = fit.risk.view, fit.risk.scene.window
        since, shares = view.kept(fit, lambda: _by_bin(fit, _PER_BIN))
        columns = np.column_stack([np.ones(len(shares)), shares]) / fit.factor[:, None]
        # Weighted least squares of the switches on the unprompted rate, and on what each bin adds to it.
        seen, information = fit.risk.switched @ columns, columns.T * fit.expected @ columns
        times = np.geomspace(window / 4, max(_long(view) / 2, window), _TRIED)
        best, most = replace(self, delay=window, fade=window, least=window * _LEAST_FADE), -np.inf
        for delay, fade in product(times.tolist(), repeat=2):
            term = replace(best, delay=delay, fade=fade, kept=0.0)
            parts = [np.r_[1, 0 * shares[0]], np.r_[0, term._blurred(since, view.blur)]]
            basis = np.array([*parts, *[1 - parts[0]] * (self.kept > 0)])
            sizes = np.linalg.lstsq(basis @ information @ basis.T, basis @ seen)[0]
            if sizes[1] * np.log(fit.strength).mean() > 0 and (gain := sizes @ basis @ seen) > most:
                kept = float(np.clip(sizes[2] / sizes[1], 0.01, 1)) if self.kept else 0.0
                best, most = replace(term, kept=kept), gain
        return best

    @property
    def fading_time(self) -> float:
        return float(np.hypot(self.fade, self.least))

    def typical(self, members: np.ndarray, seconds: float) -> Self:
        return replace(self, fade=self.fading_time, least=0.0)

    def matters(self, fit: Fitted) -> bool:
        """One that has hardly faded by the end of a long bout is lasting, if late."""
        view = fit.risk.view
        since = _GRID[_GRID * view.blur <= _long(view)] * view.blur
        seen = self._blurred(since, view.blur)
        return bool(seen.max() > LEAST_EFFECT * seen[-1])

    def plainer(self, fitted: Self, fit: Fitted) -> Self | None:
        """Without a lasting part that is no more than the errors of tracking could leave."""
        lasting = 1 + np.expm1(np.log(fit.strength).mean()) * fitted.kept / (1 + fitted.kept)
        return replace(self, kept=0.0) if self.kept and 1 / LEAST_EFFECT < lasting < LEAST_EFFECT else None

    def fault(self) -> str | None:
        return None if self.fade > 0 else "fade must be above 0"

    def _blurred(self, since: np.ndarray, blur: float) -> np.ndarray:
        """As it looks when each time has a normal error, whose standard deviation is the `blur`."""
        late, fade = since - self.delay, self.fading_time
        with np.errstate(all="ignore"):
            if blur:
                ratio = blur / fade
                fading = np.exp(ratio**2 / 2 - late / fade + log_ndtr(late / blur - ratio))
            else:
                fading = np.where(late >= 0, np.exp(-late / fade), 0)
        return (self.kept + np.nan_to_num(fading)) / (self.kept + 1)


def timing_found(fit: Fitted) -> tuple[Timing, dict[str, dict[str, float]]]:
    """And the parameters behind each of its estimates."""
    term = next((own for own in fit.terms if isinstance(own, Fading)), None)
    since, shares = _by_bin(fit, _PER_SHOWN)
    curve = (1 + added_by(fit.risk, shares, fit.unprompted, fit.factor)).assign(since=since)
    shown = (fit.expected @ shares >= FEWEST_EXPECTED) & np.isfinite(since)
    curve = curve.loc[shown, ["since", *curve.columns[:-1]]].reset_index(drop=True)
    if not term:
        return Timing("lasting", curve), {}
    made_of = {own.name: {own.key: 1.0} for own in term.parameters()}
    # The fit moves each from its guess, and `term` is where it ended.
    found = {own.name: _at(fit.ratio(made_of[own.name]), term.at(own)) for own in term.parameters()}
    shown = bool(found["delay"].low > fit.risk.view.blur)
    if not shown:
        found["delay"] = Estimate(term.delay, 0.0, max(found["delay"].high, fit.risk.scene.window))
        del made_of["delay"]
    fade, fade_shown = found["fade"], bool(found["fade"].low > term.least)
    found["fade"] = Estimate(*np.hypot([fade.median, fade.low, fade.high], term.least).tolist())
    if not fade_shown:
        found["fade"] = Estimate(term.fading_time, 0.0, max(found["fade"].high, fit.risk.scene.window))
        del made_of["fade"]
    shape = "both" if term.kept else "fading"
    return Timing(shape, curve, delay_shown=shown, fade_shown=fade_shown, **found), made_of


def with_true_curve(timing: Timing, strength: float) -> Timing:
    """From the estimates as they are reported."""
    factor = np.ones(len(timing.curve))
    if timing.delay and timing.fade:
        term = Fading(timing.delay.median, timing.fade.median, timing.kept.median if timing.kept else 0)
        factor = term.factor(timing.curve["since"].to_numpy(float))
    return replace(timing, curve=timing.curve.assign(true=1 + (strength - 1) * factor))


def _at(value: Estimate, median: float) -> Estimate:
    return Estimate(median, median * value.low / value.median, median * value.high / value.median)


def _steps(view: View) -> np.ndarray:
    def find() -> np.ndarray:
        step = np.arcsinh(view.since / np.float32(view.blur)) / np.float32(np.arcsinh(_GRID[1]))
        return np.rint(np.minimum(step, len(_GRID) - 1)).astype(np.uint16)

    return view.kept(_GRID, find)


def _long(view: View) -> float:
    counts = view.kept(
        _LONG, lambda: np.cumsum(np.bincount(_steps(view)[view.other], minlength=len(_GRID))[:-1])
    )
    return float(_GRID[np.searchsorted(counts, _LONG * counts[-1])] * view.blur)


def _by_bin(fit: Fitted, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """The middle of each bin of time since a switch, and the share of the others that is in each."""
    view, terms = fit.risk.view, [own for own in fit.terms if not isinstance(own, Fading)]
    rows, count = len(view.other), -(-len(_GRID) // steps)
    cell = np.nonzero(view.other)[0] * count + _steps(view)[view.other] // steps
    share = (weights(terms, view) * prompting(terms, view))[view.other]
    shares = np.bincount(cell, share, rows * count).reshape(rows, count)
    keenness = np.maximum(fit.strength, 1)  # so that the curve is that of an animal of the usual strength
    shares *= (keenness / max(1, fit.ratio({"strength": 1}).median))[:, None]
    middle, used = (
        _GRID[np.minimum(np.arange(count) * steps + steps // 2, len(_GRID) - 1)],
        shares.any(axis=0),
    )
    return middle[used] * view.blur, shares[:, used]
