"""From clean positions to the model's terms: an abscissa, two states, and bouts of known size."""

from stopgo.moved import moved
from stopgo.record.bouts import Bout, split_bouts
from stopgo.tracks.abscissa import project_tracks
from stopgo.tracks.fitting import fit_gait
from stopgo.tracks.gait import Gait
from stopgo.tracks.states import classify_states
from stopgo.tracks.travel import measure_travel

moved(__name__, "stopgo.record", "bouts", groups="tables")

__all__ = ["Bout", "Gait", "classify_states", "fit_gait", "measure_travel", "project_tracks", "split_bouts"]
