"""The terms of an animal's rate of switching, a file for each.

rate  = memory(age) × habits × slow(time) × routine(hour) × terms on the rate × social
social = 1 + (strength − 1) × pull × response(share)
share = Σ weight × [is in the other state] × prompting / Σ weight, over the others
"""

from stopgo.influence.terms.built_in import BuiltIn
from stopgo.influence.terms.cues import Cued, Imposed
from stopgo.influence.terms.everyone import Everyone
from stopgo.influence.terms.law import Law
from stopgo.influence.terms.leader import Leader
from stopgo.influence.terms.memory import Memory
from stopgo.influence.terms.near import Near
from stopgo.influence.terms.nearest import Nearest
from stopgo.influence.terms.number import Crowd, Number
from stopgo.influence.terms.response import Response
from stopgo.influence.terms.routine import Daily
from stopgo.influence.terms.rule import Rule
from stopgo.influence.terms.side import Ahead, Behind
from stopgo.influence.terms.spacing import Spaced
from stopgo.influence.terms.sway import Sway
from stopgo.influence.terms.term import Term, parameter
from stopgo.influence.terms.timing import Fading
from stopgo.influence.terms.traits import Trait
from stopgo.influence.terms.whom import Whom

# Each rule of whom to follow is tried on every study, and any other term when `influence.terms` names it.
# Of two with one name, the first stands unless it is clearly beaten, as does the very first against all.
TERMS: list[type[Term]] = [Everyone, Near, Nearest, Ahead, Behind, Leader]
# These are looked for in every study if they have variants, and otherwise come of a side table or setting.
BUILT_IN: list[type[BuiltIn]] = [Fading, Spaced, Number, Crowd, Trait, Sway, Cued, Imposed, Daily]

RULE_FORMS = [form for form in TERMS if issubclass(form, Whom)]
OPTIONAL = {form.name: form for form in TERMS if not issubclass(form, Whom)}
RULES = {form.name: form.words for form in RULE_FORMS}

__all__ = ["Law", "Memory", "Response", "Rule", "Term", "Whom", "parameter"]
