"""Which behaviours of a log are asked about."""

from difflib import get_close_matches

from stopgo.analysis.results.quality import Quality
from stopgo.errors import InputError
from stopgo.settings import InfluenceSettings
from stopgo.words import listed, quoted

_WALKING = "walking"


def behaviours_of(quality: Quality, settings: InfluenceSettings) -> list[str]:
    """None for tracks. The first is the main one: walking, or else the first that is named or sorted.

    Raises InputError for one that the settings name and the study lacks.
    """
    if quality.log is None:
        if stray := [name for name in settings.behaviours if name != _WALKING]:
            raise InputError(
                f"influence.behaviours names '{stray[0]}', but this study is of tracks, which show only "
                "walking. Remove the setting, or add a log of behaviour."
            )
        return []
    bouts = {own.name: own.bouts for own in quality.log.behaviours}
    for name in settings.behaviours:
        if name not in bouts:
            close = get_close_matches(name, bouts, 1)
            hint = f"Did you mean '{close[0]}'?" if close else f"It has {listed(quoted(bouts), 12)}."
            raise InputError(f"influence.behaviours names '{name}', which is not in the log. {hint}")
    # If none has enough, the commonest is still tried, so that its answer says what is lacking.
    enough = [
        name for name, count in bouts.items() if count >= min(settings.min_switches, max(bouts.values()))
    ]
    return sorted(dict.fromkeys(settings.behaviours or enough), key=lambda name: name.casefold() != _WALKING)
