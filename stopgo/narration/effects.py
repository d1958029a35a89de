"""The covariates of the responding animal, in words."""

from collections.abc import Iterator, Mapping

from stopgo.analysis.outcome import Answer
from stopgo.estimate import Estimate
from stopgo.influence.results import Finding
from stopgo.narration.vocabulary import Switch
from stopgo.words import estimate, interval, listed, quoted

_MOST_EFFECTS = 2


def answer(kinds: Mapping[Switch, Finding]) -> Answer:
    """For the first screen."""
    names = dict.fromkeys(e.covariate for own in kinds.values() for e in own.effects)
    first = {e.covariate: e.level for own in kinds.values() for e in reversed(own.effects)}
    clear: dict[tuple[str, str | None], list[str]] = {}
    for kind, own in kinds.items():
        for effect in own.effects:
            for what, value in (("unprompted rate", effect.rate), ("strength", effect.strength_ratio)):
                if value and not value.low <= 1 <= value.high:
                    change = f"the {what} of {kind.many} by {interval(value)}"
                    clear.setdefault((effect.covariate, effect.level), []).append(change)
    seen = {row.covariate for own in kinds.values() for row in own.weights}
    unasked = " Whether it changes how much an animal is followed is another question: see influence.sources."
    unasked *= any(
        e.unit == "animal" and e.covariate not in seen for own in kinds.values() for e in own.effects
    )
    if not clear:
        detail = (
            f"Every interval for the responding animal's own {listed(quoted(names))} allows no difference. "
            f"Small effects could be missed.{unasked}"
        )
        return Answer("What makes a difference?", "Nothing clearly does.", detail, "none", "effects")
    sentences = [
        (
            f"Each unit of the responding animal's “{name}”"
            if level is None
            else f"In the animal that responds, “{level}”, against “{first[name]}”,"
        )
        + f" multiplies {listed(changes)}."
        for (name, level), changes in list(clear.items())[:_MOST_EFFECTS]
    ]
    sentences += [f"The table has {len(clear) - _MOST_EFFECTS} more."] * (len(clear) > _MOST_EFFECTS)
    headline = f"{listed(quoted(dict.fromkeys(name for name, _ in clear)))}."
    return Answer("What makes a difference?", headline, " ".join(sentences) + unasked, "yes", "effects")


def in_full(own: Finding) -> Iterator[str]:
    """A line for each, for the terminal."""

    def shown(value: Estimate | None) -> str:
        return estimate(value).replace("\u00a0", " ")

    for effect in own.effects:
        name = (
            f"{effect.covariate}, per unit"
            if effect.level is None
            else f"{effect.covariate} = {effect.level}"
        )
        rate = "1 (the reference)" if effect.rate.low == effect.rate.high else shown(effect.rate)
        strength = (
            f", strength {'× ' * (effect.level is None)}{shown(effect.strength)}" if effect.strength else ""
        )
        yield f"Its own {name}: unprompted rate × {rate}{strength}; from {effect.replicates} {effect.unit}s."
