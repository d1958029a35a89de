"""The options that describe a simulated study, shared by `generate` and `power`."""

import argparse
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from stopgo.cleaning.account import printable
from stopgo.errors import InputError
from stopgo.model.parameters import SHEEP, Parameters, read_parameters
from stopgo.schema import validate
from stopgo.synthetic.design import GRAZING_TIME, Design, Plan

if TYPE_CHECKING:
    from stopgo.synthetic.herd_file import HerdModel

_OF_HERDS = ("collars", "effect", "effect_on", "recorded")
_OF_SPACE = ("noise", "noise_time", "grazing", "pen")
_OPTIONS = {
    "sizes": "group sizes",
    "groups": "groups of each size, or one number for all",
    "duration": "seconds that each group is recorded",
    "interval": "seconds between fixes or scans, or to which bouts are timed",
    "noise": "error of each coordinate, in metres",
    "noise_time": "seconds over which that error is correlated, as in GPS",
    "grazing": "slow drift of a grazing animal, in metres",
    "pen": "side of the pen, in metres",
}


def add_design_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the design, the true parameters and the seed."""
    for name, meaning in _OPTIONS.items():
        default = Design.model_fields[name].default
        several = isinstance(default, tuple)
        parser.add_argument(
            f"--{name.replace('_', '-')}",
            nargs="+" if several else None,
            metavar="N" if several else "X",
            help=f"{meaning} (default: {' '.join(map(str, default)) if several else default})",
        )
    parser.add_argument(
        "--params",
        type=Path,
        metavar="FILE",
        help="the truth: a parameters.yaml, or a herd.yaml, whose own design then gives the defaults "
        "(default: the paper's sheep)",
    )
    herd = parser.add_argument_group("with a herd.yaml")
    herd.add_argument("--collars", metavar="N", help="the most animals of a group that are tracked, or 'all'")
    herd.add_argument(
        "--effect", metavar="X", help="the factor of a treatment that every second group is given"
    )
    herd.add_argument(
        "--effect-on",
        choices=get_args(Plan.model_fields["effect_on"].annotation),
        help="the rate or the strength that it multiplies (default: start)",
    )
    herd.add_argument("--recorded", choices=("bouts", "scans"), help="how the herd of a log is recorded")
    parser.add_argument(
        "--seed", type=int, default=1, metavar="S", help="the same seed gives the same result"
    )


def chosen_design(arguments: argparse.Namespace) -> Design:
    """The design that the options describe."""
    given = {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
    if "sizes" in given:
        given.setdefault("groups", Design().groups[:1])
    return validate(Design, given, "the design")


def true_herd(arguments: argparse.Namespace) -> "HerdModel | None":
    """The herd to simulate, if `--params` names one; None for the paper's model."""
    if arguments.params:
        from stopgo.synthetic.herd_file import is_herd_file, read_herd

        if is_herd_file(arguments.params):
            model = read_herd(arguments.params)
            for note in model.notes:
                print(f"warning: {printable(note)}", file=sys.stderr)
            return model
    for name in (*_OF_HERDS, "try"):
        if getattr(arguments, name, None):
            raise InputError(
                f"--{name.replace('_', '-')} needs a model of who prompts whom: --params herd.yaml."
            )
    return None


def chosen_plan(arguments: argparse.Namespace, model: "HerdModel", **changes: Any) -> Plan:
    """The model's own design, with the options and then the `changes` in its place."""
    given = {
        name: value for name in (*_OPTIONS, *_OF_HERDS) if (value := getattr(arguments, name)) is not None
    }
    given |= changes
    own = model.design.model_dump()
    _check_recording(model, given)
    if given.get("recorded") == "bouts" != own["recorded"]:
        del own["interval"]  # which was that of its scans
    if "sizes" in given:
        own |= {"groups": own["groups"][:1], "collars": None}
    if given.get("collars") == "all":
        given["collars"] = None
    if errors := {name: given.pop(name) for name in ("noise", "noise_time", "grazing") if name in given}:
        if "noise" not in errors:
            raise InputError(
                "--noise-time and --grazing replace all of the herd's own noise, so give --noise too."
            )
        seen = validate(Design, {"grazing": 0} | errors, "the design")
        given["noise"] = {GRAZING_TIME: seen.grazing} if seen.grazing else {}
        given["noise"][seen.noise_time] = math.hypot(seen.noise, given["noise"].get(seen.noise_time, 0))
    plan = validate(Plan, own | given, "the design")
    if fault := model.misfit(plan):
        raise InputError(f"the design: {fault}.")
    if "effect_on" in given and not plan.effect:
        raise InputError("--effect-on says what a treatment acts on. Give its factor too, as --effect 2.")
    kind = plan.treated_kind
    if plan.effect and plan.treats_strength and not getattr(model, kind).rule:
        raise InputError(
            f"This herd's {kind}s have no rule, so they have no strength for a treatment to change."
        )
    return plan


def _check_recording(model: "HerdModel", given: dict[str, Any]) -> None:
    if model.walking and "recorded" in given:
        raise InputError("--recorded is for the herd of a log. This one walks, and gives tracks.")
    for name in _OF_SPACE if model.behaviour else ():
        if name in given:
            raise InputError(
                f"--{name.replace('_', '-')} needs space, and this herd has none: it is that of a log of "
                f"'{model.behaviour}'. Leave the option out."
            )
    if given.get("recorded") == "scans" != model.design.recorded and "interval" not in given:
        raise InputError("--recorded scans needs the seconds between them, as --interval 60.")


def true_parameters(arguments: argparse.Namespace) -> Parameters:
    """The parameters to simulate with."""
    if arguments.params is None:
        print("No --params: simulating the paper's sheep, with v = 1 m/s assumed.", file=sys.stderr)
    return SHEEP if arguments.params is None else read_parameters(arguments.params)
