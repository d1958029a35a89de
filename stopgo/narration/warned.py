"""Every warning of a run, merged, with those that bear on the answer first."""

from stopgo.analysis.outcome import THREATS, NoEstimate
from stopgo.analysis.results import Results
from stopgo.analysis.results.prompting import InfluenceFit
from stopgo.narration.merging import merged

OF_THE_PAPER = "In the paper's model: "
_ON_THE_DATA = ("quality", "gait", "counts")
_ON_PROMPTING = ("herd_checks", "sham", "cuts", "passes")
_ON_THE_PAPER = "regression likelihood comparison checks sweep leaders calibration feed simulation density"


def all_warnings(results: Results) -> list[str]:
    """Those on the paper's model come last, and say so."""

    def of(*parts: str) -> list[str]:
        outcomes = map(results.fetch, parts)
        return [text for own in outcomes for text in (own.reason, *merged(own.warnings)) if text]

    # A step that lacks its input repeats the reason; each is said once.
    first, lack = results.states.reason or results.states.no_pace, results.feed.reason
    # That a log has no path is no fault, and the answers say it.
    unfed = bool(lack) and not results.quality.log
    said = [first] if first and unfed else []
    own = [*of(*_ON_THE_DATA), *of_influence(results.influence), *of(*_ON_PROMPTING)]
    said += [text for text in own if text != lack or text == results.influence.reason]
    papers = [f"Nothing was simulated, for want of parameters. {lack}"] * (unfed and not first)
    papers += [text for text in of(*_ON_THE_PAPER.split()) if text != lack and text not in said]
    return list(dict.fromkeys([*said, *(OF_THE_PAPER + text for text in papers)]))


def of_influence(influence: InfluenceFit | NoEstimate) -> list[str]:
    """Those on who prompts whom, the gravest first."""
    if isinstance(influence, NoEstimate):
        return [influence.reason]
    return [text for own in by_threat(influence).values() for text in merged(own)]


def by_threat(influence: InfluenceFit) -> dict[str, list[str]]:
    """The same, under each of `THREATS`."""
    each: dict[str, list[str]] = {threat: [] for threat in THREATS}
    for text in dict.fromkeys([*influence.threats, *influence.warnings]):
        each[influence.threats.get(text, "detail")].append(text)
    return each
