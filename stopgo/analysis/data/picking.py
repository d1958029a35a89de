"""The one behaviour that a question is put to."""

from difflib import get_close_matches

from stopgo.analysis.data.behaviours import behaviours_of
from stopgo.analysis.results import Results, Study
from stopgo.errors import InputError
from stopgo.settings import InfluenceSettings
from stopgo.words import listed, quoted


def picked(results: Results, settings: InfluenceSettings, behaviour: str | None) -> Study:
    """The results `about` it, or about the main one. Raises InputError for one that was not asked about."""
    log = results.quality.log
    if behaviour is None or (log is None and behaviour == "walking"):
        return results.about()
    if log is None:
        raise InputError(f"behaviour is {behaviour!r}, but this study is of tracks, which show only walking.")
    if behaviour in (asked := behaviours_of(results.quality, settings)):
        return results.about(behaviour)
    if behaviour in [own.name for own in log.behaviours]:
        raise InputError(
            f"behaviour is {behaviour!r}, which was not asked about. Use refit(behaviours=[{behaviour!r}])."
        )
    close = get_close_matches(str(behaviour), asked, 1)
    hint = f"Did you mean '{close[0]}'?" if close else f"Give one of {listed(quoted(asked), 12)}."
    raise InputError(f"behaviour is {behaviour!r}, which is not in the log. {hint}")
