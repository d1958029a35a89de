"""A herd with every term, from its file to the page and back to a file."""

import numpy as np
import pandas as pd
import pytest
import yaml

import stopgo
from stopgo.chain.memory import InMemory
from stopgo.chain.planning import herd_power
from stopgo.errors import InputError
from stopgo.influence.herd.trailing import find_trailing
from stopgo.record.tables import make_record
from stopgo.settings import Settings
from stopgo.synthetic import HerdModel, Plan, generate_herds, read_herd
from stopgo.synthetic.herds import generate_noted, settings_for, write_herds

EVERY = """
start:
  rate: 0.005
  memory: {1: 0.05, 5: 1}
  rule: everyone
  strength: 40
  timing: {delay: 2, fade: 3}
  spacing: [{measure: behind, metres: [-6, 6], factors: [0.3, 3]}]
  weights:
  - {covariate: "=rank", of: source, levels: [high, "<low>"], factors: [1, 0.2], values: [[0, 1, 1]]}
  - {covariate: kin, of: tie, levels: ["no", "yes"], factors: [1, 5],
     values: [[0, 1, 0], [1, 0, 0], [0, 0, 0]]}
  cues: [{kind: horn, seconds: [0, 2, 6, 10], factors: [1, 20, 20, 1], times: [100], every: 300}]
  imposed: {animals: [0], times: [250], every: 300}
stop: {rate: 0.1, memory: {3: 0.03, 8: 1}}
walking: {speeds: [0.8, 1.0, 1.2], cohesion: 0.08, straying: 0.4, bending: 0.01}
design: {sizes: [6], groups: [3], duration: 4800, noise: {0: 0.05}}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, model = tmp_path_factory.mktemp("every") / "study", HerdModel(**yaml.safe_load(EVERY))
    write_herds(model, model.design, 1, folder)
    return folder


@pytest.fixture(scope="module")
def analysis(folder):
    quick = {"checks": {"replicates": 20, "permutations": 99, "cuts": False}, "calibration": {"draws": 20}}
    return stopgo.analyse(folder, simulation={"replicates": 10}, likelihood={"correct": False}, **quick)


def near(estimate, truth):
    return abs(np.log(estimate.median / truth)) < 3 * np.log(estimate.high / estimate.low) / 3.92


@pytest.mark.long
def test_each_is_recovered(analysis):
    start, stop = analysis.influence.start, analysis.influence.stop
    assert analysis.influence.correction.applied and start.timing.shape == "fading"
    assert near(start.strength, 40) and near(start.timing.delay, 2) and near(start.timing.fade, 3)
    ratios = {(row.of, row.level): row.ratio for row in start.weights}
    assert near(ratios["source", "high"], 5) and near(ratios["tie", "yes"], 5)
    assert [row.measure for row in start.spacing if row.found] == ["behind"]
    assert near(start.cues[0].peak, 20) and start.experiment.passed
    assert (stop.evidence, stop.holds_back, stop.cues[0].found) == ("none", "none", False)
    assert not any(row.found for row in stop.spacing)


@pytest.mark.long
def test_the_words_say_whose_covariate_it_is_and_the_page_keeps_them_text(analysis, tmp_path):
    said = " ".join(analysis.summary().split())
    assert "“=rank” of the animal that is seen" in said and "“kin” of the pair" in said
    assert "rules out a sudden cue that all share" in said and "allow for the noted cues and spacing" in said
    page = analysis.report(tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<low>" not in page and all(
        f"figure-influence-{name}" in page for name in ("timing", "spacing", "cues")
    )


@pytest.mark.long
def test_the_table_of_time_at_risk_has_the_terms_and_no_imposed_switch(analysis):
    risk, start = analysis.at_risk("start"), analysis.influence.start
    assert risk.filter(regex="^by_").prod(axis=1).to_numpy() == pytest.approx(risk["unprompted"])
    assert {"behind", "by_behind", "by_cue_horn"} <= {*risk}
    assert risk["switched"].sum() == analysis.switches["moving"].sum() - start.experiment.imposed


@pytest.mark.long
def test_the_fitted_herd_is_written_and_simulated_with_them(analysis, tmp_path):
    analysis.write_herd(tmp_path / "herd.yaml")
    model = read_herd(tmp_path / "herd.yaml")
    assert [own.key for own in model.start.built_in] == [
        "timing",
        "spacing",
        "weights",
        "weights",
        "cues",
        "imposed",
    ]
    assert model.start.timing.delay == pytest.approx(analysis.influence.start.timing.delay.median, rel=1e-3)
    [found] = herd_power(model, [Plan(sizes=[9], duration=4800, noise={0: 0.05})], [1])
    assert [found["start"][key].median for key in ("timing", "spacing", "weights", "cues")] == [1] * 4


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("timing", {"delay": 1, "fade": 0}, "fade must be above 0"),
        ("timing", {"delay": 1, "fade": 2, "fades": 3}, "fades"),
        ("spacing", [{"measure": "apart", "metres": [3, 1], "factors": [1, 2]}], "rising order"),
        ("weights", [{"covariate": "k", "of": "tie", "values": [[0, 1]], "factors": [2]}], "square"),
    ],
)
def test_a_wrong_term_in_the_file_is_named(written, tmp_path, key, value, said):
    written["start"][key] = value
    (tmp_path / "herd.yaml").write_text(yaml.safe_dump(written))
    with pytest.raises(InputError, match=said):
        read_herd(tmp_path / "herd.yaml")


@pytest.mark.parametrize(("doubling", "what"), [(1, "share"), (2, "number")])
def test_groups_of_several_sizes_tell_the_share_from_the_number(written, doubling, what):
    written["start"] |= {"rule": "everyone", "reach": None, "number": {"others": 3, "doubling": doubling}}
    model, plan = HerdModel(**written), Plan(sizes=[2, 4, 8], groups=[4], duration=3600, noise={0: 0.05})
    settings = Settings(influence={"correct": False, "look_for": ["number"]})
    study = InMemory("herd", generate_herds(model, plan), settings)
    influence = study.influence
    assert study.artefacts == []  # the largest groups march nearly all the time, and that is no camera
    assert (influence.start.counts.what, influence.start.counts.found) == (what, doubling == 2)
    assert any("taken for different animals: 56, not 8" in warning for warning in influence.warnings)


def test_a_follower_is_simulated_and_found_behind_its_partner(written):
    def trailing(walking):
        written["walking"] |= walking
        plan = Plan(sizes=[4], duration=900, noise={0: 0.02})
        study = InMemory("herd", generate_herds(HerdModel(**written), plan), Settings())
        return find_trailing(make_record(study.tracks, study.switches).groups, study.gait)

    assert trailing({}) is None
    written["start"] |= {"strength": 200, "reach": 1}
    written["stop"] |= {"rate": 0.02, "strength": 100, "reach": 1}
    found = trailing({"partners": [-1, 0], "gap": 1.5, "cohesion": 0.01})
    assert sum(own >= 0 for own in found.partners) == 2 and found.gap == pytest.approx(1.5, rel=0.15)
    with pytest.raises(ValueError, match="in a ring"):
        trailing({"partners": [1, 0]})


def test_the_side_tables_of_a_generated_study_name_only_the_tracked():
    model = HerdModel(**yaml.safe_load(EVERY))
    plan = Plan(sizes=[6], collars=3, duration=600)
    fixes, tables = generate_noted(model, plan, 1)
    assert set(pd.concat([tables["ties"]["from"], tables["table"]["id"]])) == set(fixes["id"])
    assert len(tables["ties"]) == 6 and settings_for(plan, model)["influence"] == {"sources": ["=rank"]}
