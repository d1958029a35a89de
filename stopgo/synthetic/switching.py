"""Starts, or stops, as `herd.yaml` states them. Each rule and each term brings its own keys."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from types import GenericAlias
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pydantic import (
    Field,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    create_model,
    field_serializer,
    field_validator,
    model_serializer,
    model_validator,
)

from stopgo.bounds import Brief, Factor, Rate, breach
from stopgo.errors import InputError
from stopgo.files import plain
from stopgo.influence.stated import make_terms
from stopgo.influence.terms import BUILT_IN, OPTIONAL, RULE_FORMS, RULES, Law, Memory, Response, Term, Whom
from stopgo.influence.terms.built_in import BuiltIn
from stopgo.schema import Section, explain, shown

_RULE_KEYS: dict[str, Any] = {key: own for form in RULE_FORMS for key, own in form.file_keys().items()}
_TERM_KEYS: dict[str, Any] = {
    form.key: (GenericAlias(tuple, (form, ...)), ()) if form.several else (form | None, None)
    for form in BUILT_IN
}
_WITHOUT_SPACE = {"time", "others", "animal", "source", "since"}  # the measures that need no positions
_MOST_OWN = 1e100  # of a number in a user's term, whose unit is theirs


class Spreads(Section):
    """Standard deviations of the log of the rate, and of the strength."""

    animal: float = Field(default=0, ge=0, le=3)
    group: float = Field(default=0, ge=0, le=3)
    slow: float = Field(default=0, ge=0, le=3)
    animal_strength: float = Field(default=0, ge=0, le=3)
    group_strength: float = Field(default=0, ge=0, le=3)


class _Switching(Section):
    """`rate` is unprompted and per second, and `memory` has factors on it by age (s).

    `terms` are added ones: in Python the terms themselves, and in a file each one's fields under its name.

    rule, strength: who counts, and how strongly. Without them, animals ignore each other. A log has only
        `everyone` and `leader`.
    power: the exponent of the share.
    reach, nearest: for `near`, the metres over which weight falls to 1/e, or how many neighbours count.
    own_heading: for `ahead` and `behind`, go by the animal's direction and not the group's.
    lead: for `leader`, how many times the first animal outweighs the rest together.

    The other keys are written like these:

        timing: {delay: 1.5, fade: 3, kept: 0.1}
        spacing: [{measure: behind, metres: [-6, 6], factors: [0.3, 3]}]
        weights: [{covariate: rank, of: source, levels: [high, low], factors: [1, 0.25], values: [[0, 1, 1]]}]
        cues: [{kind: horn, seconds: [0, 2, 10], factors: [1, 20, 1], times: [100], every: 300}]
        imposed: {animals: [0], times: [250], every: 300}
        routine: {hours: [2, 14], factors: [2.5, 0.4]}
        terms: {left_behind: {per_5_m: 1.6}}
    """

    rate: Rate
    memory: dict[Brief, Factor] = Field(default_factory=dict)
    rule: str | None = None
    strength: Factor | None = None
    power: float = Field(default=1, ge=1e-6, le=1000)
    terms: tuple[Any, ...] = ()
    spreads: Spreads = Spreads()

    @field_validator("terms", mode="before")
    @classmethod
    def _made(cls, given: Any, info: ValidationInfo) -> tuple[Term, ...]:
        try:
            if isinstance(given, Mapping):
                forms = OPTIONAL | (info.context or {})
                given = [
                    _term(forms[name], own or {}) if name in forms else name for name, own in given.items()
                ]
            return make_terms(given if isinstance(given, list | tuple) else [given])
        except (InputError, TypeError) as error:
            raise ValueError(str(error)) from None

    @field_serializer("terms")
    def _by_name(self, terms: tuple[Term, ...]) -> dict[str, Any]:
        return {term.name: plain(term) for term in terms}

    @model_serializer(mode="wrap")
    def _without_empty_terms(self, dump: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        """With the rule's keys beside the rule."""
        values = {key: own for key, own in dump(self).items() if own or key not in ("terms", *_TERM_KEYS)}
        last = {key: values.pop(key) for key in ("power", *_TERM_KEYS, "terms", "spreads") if key in values}
        return values | last

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.rule is not None and self.rule not in RULES:
            raise ValueError(f"there is no rule '{self.rule}'; the rules are {', '.join(RULES)}")
        if (self.rule is None) != (self.strength is None):
            raise ValueError("give both 'rule' and 'strength', or neither for animals that ignore each other")
        if self.rule is None and any(term.acts_on != "rate" for term in (*self.terms, *self.built_in)):
            raise ValueError("a term on the weights needs a 'rule' and a 'strength'")
        for term in self.built_in:
            if fault := term.fault():
                raise ValueError(f"'{term.key}': {fault}")
        self._form()
        return self

    @property
    def built_in(self) -> list[BuiltIn]:
        """The terms that have keys of their own."""
        each = (getattr(self, form.key) if form.several else [getattr(self, form.key)] for form in BUILT_IN)
        return [term for own in each for term in own if term]

    @property
    def in_space(self) -> list[str]:
        """The rule and the terms that rest on positions, as the file names them."""
        form = self._form()
        rule = [form.for_group(2, **{key: getattr(self, key) for key in form.file_keys()})] if form else []
        names: list[tuple[str, Term]] = [(f"the rule '{own.name}'", own) for own in rule]
        names += [(f"'{own.key}'", own) for own in self.built_in]
        names += [(f"the term '{own.name}'", own) for own in self.terms]
        return [name for name, term in names if not _WITHOUT_SPACE.issuperset(term.measures)]

    def law(self, size: int, slow_interval: float, rng: np.random.Generator) -> Law:
        """For a new group, with habits of its own."""
        ages, factors = np.array(sorted(self.memory.items()) or [(1.0, 1.0)]).T
        form, spreads = self._form(), self.spreads
        rule = form.for_group(size, **{key: getattr(self, key) for key in form.file_keys()}) if form else None
        habits = np.exp(rng.normal(0, spreads.group) + rng.normal(0, spreads.animal, size))
        keenness = np.exp(
            rng.normal(0, spreads.group_strength) + rng.normal(0, spreads.animal_strength, size)
        )
        memory, strengths = Memory(ages, self.rate * factors), (self.strength or 1) * keenness
        response, added = (
            Response(self.power),
            (*self.terms, *(term.for_group(size) for term in self.built_in)),
        )
        return Law(
            memory, rule, response, habits, strengths, spreads.model_dump(), slow_interval, added=added
        )

    def _form(self) -> type[Whom] | None:
        """The form of the rule that takes just the keys which are given."""
        given = {key for key in _RULE_KEYS if getattr(self, key) != type(self).model_fields[key].default}
        forms = [form for form in RULE_FORMS if form.name == self.rule]
        if stray := given.difference(*(form.file_keys() for form in forms)):
            key = min(stray)
            owners = dict.fromkeys(repr(form.name) for form in RULE_FORMS if key in form.file_keys())
            raise ValueError(f"'{key}' is only for the rule {' or '.join(owners)}")
        for form in forms:
            if given <= form.file_keys().keys() and all(
                getattr(self, key) is not None for key in form.file_keys()
            ):
                return form
        if forms:
            ways = [" and ".join(map(repr, form.file_keys())) for form in forms]
            raise ValueError(f"the rule '{self.rule}' takes {'either ' * (len(ways) > 1)}{' or '.join(ways)}")
        return None


if TYPE_CHECKING:
    Switching = _Switching
else:
    Switching = create_model(
        "Switching", __base__=_Switching, __module__=__name__, **_RULE_KEYS, **_TERM_KEYS
    )


def stated(law: Law, members: Sequence[int] = (), seconds: float = 0) -> dict[str, Any]:
    """The converse of `Switching.law`, for typical animals.

    What differs by animal or by pair is as among these `members`, and cues repeat after so many `seconds`.
    """
    spreads = dict(law.spreads)
    for name in "animal", "animal_strength":  # a new group has new animals
        if lasting := spreads.pop(name.replace("animal", "individual"), 0):
            spreads[name] = float(np.hypot(spreads[name], lasting))
    rates = law.memory.rates * np.exp(np.log(law.habits).mean())
    values = {
        "rate": float(rates[-1]),
        "memory": dict(zip(law.memory.ages.tolist(), (rates / rates[-1]).tolist(), strict=True)),
        "spreads": spreads,
        "terms": tuple(term for term in law.added if not isinstance(term, BuiltIn)),
    }
    group = np.array(members or range(len(law.habits)))
    for form in BUILT_IN:
        if own := [plain(term.typical(group, seconds)) for term in law.added if type(term) is form]:
            values[form.key] = own if form.several else own[0]
    if isinstance(rule := law.rule, Whom):
        values |= {"rule": rule.name, "power": law.response.power}
        values |= {key: getattr(rule, key) for key in rule.file_keys()}
        values["strength"] = float(np.exp(np.log(law.strengths).mean()))
    return values


def _term(form: type[Term], given: Mapping[str, Any]) -> Term:
    """A file must state every parameter: a first guess would pass for a fitted value."""
    if missing := [own.name for own in form.parameters() if own.name not in given]:
        raise InputError(f"'{form.name}' has no value for '{missing[0]}'")
    if stray := given.keys() - {own.name for own in fields(form)}:
        raise InputError(f"'{form.name}' has no field '{min(stray)}'")
    try:
        term = TypeAdapter(form).validate_python(dict(given))
    except ValidationError as error:
        raise InputError(f"in '{form.name}', {explain(error, given)}") from None
    positive = {own.name for own in form.parameters()}
    for name in given:
        value, least = getattr(term, name), 1 / _MOST_OWN if name in positive else -_MOST_OWN
        for number in value if isinstance(value, tuple | list) else [value]:
            if isinstance(number, int | float) and (cause := breach(number, least, _MOST_OWN)):
                raise InputError(f"in '{form.name}', '{name}' is {shown(value)}: {cause}")
    return term
