from stopgo.inference import sweep_gait
from stopgo.model import SHEEP
from stopgo.synthetic import Design
from tests.helpers import simulated


def test_the_sweep_marks_the_settings_in_use_and_keeps_a_firm_conclusion():
    _, seen = simulated(SHEEP, Design(groups=(3,), noise=0.04, grazing=0.2))
    table = sweep_gait(seen.tracks, seen.gait)
    used = table[table["used"]].squeeze()
    assert (used["threshold"], used["events"]) == (seen.gait.threshold, len(seen.found.events))
    assert table["imitates_starts"].all()
    assert table.groupby("smoothing")["starts"].mean().is_monotonic_decreasing
