"""A model that the user states: its rule, its terms, its rivals, and its table of time at risk."""

import json
import re
import subprocess
import sys
import textwrap
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stopgo
from stopgo import Term, parameter
from stopgo.chain.memory import InMemory
from stopgo.cli import main
from stopgo.errors import InputError, NotEstimable
from stopgo.estimate import Estimate
from stopgo.influence import find_influence
from stopgo.settings import InfluenceSettings, Settings
from stopgo.stages.catalogue import load_studies
from stopgo.synthetic import HerdModel, Plan, generate_herds, read_herd
from tests.influence.herd import found, scene_of
from tests.influence.own_terms import InSight, LeftBehind

START = {"rate": 0.006, "rule": "near", "strength": 12, "reach": 4, "memory": {1: 0.3, 4: 5, 40: 1}}
STOP = {"rate": 0.06, "rule": "everyone", "strength": 6, "memory": {3: 0.03, 15: 1}}
WALKING = {"speeds": [0.8, 1.0, 1.2], "cohesion": 0.06, "straying": 0.4, "bending": 0.01}
QUICK = {"checks": {"replicates": 20, "permutations": 99, "cuts": False}, "calibration": {"draws": 20}}


def herds(plan=None, **start):
    model = HerdModel(start=START | start, stop=STOP, walking=WALKING)
    return generate_herds(model, Plan(**{"sizes": [10], "duration": 7200, "noise": {0: 0.08}} | (plan or {})))


def lazily(tracks, **influence):
    """An analysis that runs only the steps that are asked for."""
    settings = Settings(influence={"correct": False} | influence, input={"simulated": True}, **QUICK)
    return stopgo.Analysis(InMemory("herd", tracks, settings), [], refitted=True)


def within_three_errors(estimate, truth):
    return abs(np.log(estimate.median / truth)) < 3 * np.log(estimate.high / estimate.low) / 3.92


@pytest.fixture(scope="module")
def tracks():
    fixes = herds({"sizes": [5], "groups": [10], "duration": 900, "effect": 3}, spreads={"animal": 0.2})
    return fixes.assign(age=fixes["id"].str[1].astype(float) % 2)


@pytest.fixture(scope="module")
def plain(tracks):
    analysis = lazily(tracks)
    assert analysis.influence.start.rule == "near"
    return analysis


@pytest.fixture(scope="module")
def waiting():
    tracks = herds(terms=[LeftBehind(1.6), InSight(6.0)])
    return lazily(tracks, terms={"start": [LeftBehind, InSight]}, correct=True)


def test_a_stated_rule_changes_the_figures_of_its_kind_and_not_the_evidence(plain):
    was, other = plain.influence, plain.refit(rule={"start": "everyone"})
    now = other.influence
    assert (now.start.rule, now.start.stated, now.start.reach) == ("everyone", True, None)
    for new, old in zip(now.start.tests, was.start.tests, strict=True):
        assert replace(new, rule=old.rule, strength=old.strength) == old  # those two are of the stated rule
    assert now.start.strength != was.start.strength
    assert (now.stop.stated, now.stop.strength) == (False, was.stop.strength)
    assert any("predicts clearly worse than 'near'" in warning for warning in now.warnings)
    assert plain.refit(rule="near").influence.start.strength == was.start.strength


def test_a_rule_that_the_data_cannot_show_gives_no_figures():
    with pytest.raises(NotEstimable, match="two others to choose between"):
        find_influence(scene_of("everyone", 1, size=2, groups=8, frames=1000), InfluenceSettings(rule="near"))
    start = find_influence(scene_of(None, 1), InfluenceSettings(rule="ahead"))[0].start
    assert (start.evidence, start.rule, start.strength) == ("none", None, None)


@pytest.mark.long
def test_a_refit_is_the_analysis_that_those_settings_give_and_keeps_the_rest(tracks):
    frame = tracks[tracks["group"].isin(["n5-1", "n5-2", "n5-3", "n5-4"])].copy()
    first = stopgo.analyse(frame, influence={"correct": False}, **QUICK)
    before, settings = first.to_dict(), {"rule": "everyone", "covariates": ["treatment"]}
    direct = stopgo.analyse(frame, influence={"correct": False} | settings, **QUICK)
    frame["treatment"] = "changed since"
    again = first.refit(**settings)
    assert again.results.tracks is first.results.tracks
    assert again.results.likelihood is first.results.likelihood
    assert again.to_dict() == direct.to_dict() != before == first.to_dict()
    assert "Assumed, not found." in again.summary()


@pytest.mark.long
def test_covariates_may_come_in_a_data_frame(plain, tracks):
    table = tracks.groupby("group", observed=True)[["treatment"]].first().set_axis(["diet"], axis=1)
    given, column = plain.refit(covariates=["diet"], table=table), plain.refit(covariates=["treatment"])
    assert given.refit(rule="near").influence.start.effects[1].rate == column.influence.start.effects[1].rate
    assert given.to_dict()["provenance"]["settings"]["influence"]["table"] == "a data frame"
    with pytest.raises(InputError, match=r"^influence\.table: no column 'group'"):
        plain.refit(covariates=["diet"], table=table.reset_index(drop=True).assign(pen=1))


def test_a_refit_reads_no_covariate_from_files_that_have_changed(tracks, tmp_path):
    tracks.to_csv(tmp_path / "tracks.csv", index=False)
    analysis = lazily(tmp_path)
    assert analysis.influence
    tracks.iloc[5:].to_csv(tmp_path / "tracks.csv", index=False)
    with pytest.raises(InputError, match="have changed"):
        analysis.refit(covariates=["treatment"])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"rule": "naer"}, "Did you mean 'near'"),
        ({"rule": {"starts": "near"}}, "'start' and 'stop'"),
        ({"rule": ["near"]}, "name of one rule"),
        ({"rul": "near"}, "did you mean 'rule'"),
        ({"terms": ["left_behind"]}, "only in Python"),
        ({"terms": [len]}, "subclass of stopgo.Term"),
        ({"terms": [LeftBehind, LeftBehind(2.0)]}, "already taken"),
        ({"terms": [LeftBehind(-1.0)]}, "above 0"),
    ],
)
def test_a_wrong_statement_names_its_fault(plain, settings, cause):
    with pytest.raises(InputError, match=cause):
        plain.refit(**settings)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"acts_on": "speed"}, "'rate' or to 'weight'"),
        ({"factor": lambda self, distance: distance}, "one or two of: time, others"),
        ({"factor": lambda self, behind: behind}, "where behind is"),
        ({"factor": lambda self, others: 2.0}, "same shape"),
        ({"gain": parameter(1.0)}, "needs @dataclass"),
    ],
)
def test_a_wrongly_written_term_names_its_fault(plain, body, cause):
    term = type("Mine", (Term,), {"acts_on": "rate", "factor": lambda self, apart: 1 + apart} | body)
    with pytest.raises(InputError, match=cause):
        plain.refit(terms=[term])


def test_the_workflow_refuses_an_unknown_rule_before_it_reads_anything(tmp_path):
    (tmp_path / "s").mkdir()
    (tmp_path / "s/tracks.csv").write_text("time,id,x,y\n", encoding="utf-8")
    (tmp_path / "s/study.yaml").write_text("influence: {rule: {stop: nearby}}\n", encoding="utf-8")
    assert "Did you mean 'near'" in load_studies({"studies": ["./s"]}, tmp_path)["s"].fault


def test_compare_ranks_rules_as_the_choice_did_whatever_the_order(plain):
    other = plain.refit(rule="everyone")
    table = stopgo.compare(plain, flat=other).set_index(["kind", "model"])
    lead = {score.rule: score for score in plain.influence.start.ranking}["everyone"]
    assert table.loc[("start", 0), "behind"] == 0 and set(table["held_out"]) == {"spans"}
    assert table.loc[("start", "flat"), "behind"] == pytest.approx(lead.behind, abs=lead.standard_error)
    assert table.loc[("start", "flat"), "behind"] > 2 * table.loc[("start", "flat"), "standard_error"]
    assert stopgo.compare(other, plain)["behind"][0] == table.loc[("start", "flat"), "behind"]
    assert not stopgo.compare(plain, plain)[["behind", "standard_error"]].any().any()


@pytest.mark.long
def test_compare_finds_a_treatment_and_not_an_idle_covariate(plain):
    treated = stopgo.compare(plain, plain.refit(covariates=["treatment"])).iloc[0]
    assert treated["held_out"] == "groups" and treated["behind"] > max(4, 2 * treated["standard_error"])
    idle = stopgo.compare(plain, plain.refit(covariates=["age"])).iloc[0]
    assert idle["held_out"] == "animals" and idle["behind"] <= 2 * idle["standard_error"]


def test_compare_refuses_other_data_and_other_states(plain, tracks):
    recut = stopgo.Analysis(InMemory("herd", tracks, Settings(states={"threshold": 0.3})), [])
    for other in lazily(tracks.assign(x=-tracks["x"])), recut:
        with pytest.raises(InputError, match="different data"):
            stopgo.compare(plain, other)
    with pytest.raises(InputError, match="two or more"):
        stopgo.compare([plain, plain])
    assert len(stopgo.compare(plain, lazily(tracks.sample(frac=1, random_state=1)))) == 4


@pytest.mark.parametrize("kind", ["start", "stop"])
def test_the_time_at_risk_is_the_fits_own(plain, kind):
    analysis = plain.refit(covariates=["treatment", "age"])
    risk, own = analysis.at_risk(kind), analysis.influence.kinds[kind]
    assert list(risk)[:8] == ["kind", "group", "id", "time", "switched", "seconds", "age", "share"]
    keys, switches = ["group", "id", "time"], analysis.switches.query("kind == @kind")
    ours, theirs = (
        own.sort_values(keys)["time"].to_numpy() for own in (risk.query("switched == 1"), switches)
    )
    assert ours == pytest.approx(theirs)
    seconds = (analysis.tracks["moving"] == (kind == "stop")).sum()
    assert risk["seconds"].sum() == pytest.approx(seconds, rel=0.01)
    assert risk["seconds"] @ risk["rate"] == pytest.approx(own.switches, rel=0.01)
    assert risk.filter(regex="^by_").prod(axis=1).to_numpy() == pytest.approx(risk["unprompted"])
    assert (risk["strength"] / risk["keenness"]).to_numpy() == pytest.approx(own.strength.median, rel=0.02)
    assert set(risk["treatment"]) == {"control", "treated"} and set(risk["covariate_age"]) == {0, 1}
    assert risk["tracks"].str.startswith("SIMULATED").all()


@pytest.mark.parametrize("name", ["risk.csv", "risk.parquet"])
def test_the_command_writes_both_kinds_with_the_stated_rule(tracks, plain, tmp_path, capsys, name):
    (study := tmp_path / "study").mkdir()
    tracks.assign(id="=" + tracks["id"].astype(str)).to_parquet(study / "tracks.parquet")
    (study / "study.yaml").write_text("influence: {correct: false}\n", encoding="utf-8")
    assert main(["influence", str(study), "--rule", "everyone", "--at-risk", str(tmp_path / name)]) == 0
    assert "Stated rule: everyone" in capsys.readouterr().out
    table = (pd.read_csv if name.endswith("csv") else pd.read_parquet)(tmp_path / name)
    assert table["id"].str.startswith("'=" if name.endswith("csv") else "=").all()
    counts = table.groupby("kind")["switched"].sum().to_dict()
    assert counts == {kind: own.switches for kind, own in plain.influence.kinds.items()}
    assert (table["share"] * 4).to_numpy() == pytest.approx((table["share"] * 4).round(), abs=1e-5)
    for wrong in study / "tracks.parquet", tmp_path / "risk.xlsx":
        assert main(["influence", str(study), "--at-risk", str(wrong)]) != 0


@pytest.mark.long
def test_a_users_terms_are_recovered_from_herds_simulated_with_them(waiting):
    assert waiting.influence.correction.applied and waiting.influence.stop.terms == []
    behind, sight = waiting.influence.start.terms
    assert within_three_errors(behind.estimate, 1.6) and behind.estimate.low > 1.3
    assert within_three_errors(sight.estimate, 6) and sight.estimate.low > 1
    assert behind.uncorrected != behind.estimate
    without = stopgo.compare(waiting, waiting.refit(terms=[], correct=False)).iloc[1]
    assert without["behind"] > 2 * without["standard_error"]


@pytest.mark.long
def test_they_are_reported_and_simulated(waiting, tmp_path):
    assert "per_5_m of “left_behind” is 1." in " ".join(waiting.summary().split())
    page = waiting.report(tmp_path / "a.html").read_text(encoding="utf-8")
    assert LeftBehind.words in page and "terms of our own: left_behind and in_sight" in page
    summary = json.loads(json.dumps(waiting.to_dict()))
    assert summary["provenance"]["settings"]["influence"]["terms"]["start"] == ["left_behind", "in_sight"]
    assert {"behind", "by_left_behind"} <= set(waiting.at_risk("start"))
    waiting.write_herd(tmp_path / "herd.yaml")
    written = read_herd(tmp_path / "herd.yaml", [LeftBehind, InSight]).start.terms[0]
    assert written.per_5_m == pytest.approx(waiting.influence.start.terms[0].estimate.median)
    with pytest.raises(InputError, match="left_behind"):
        read_herd(tmp_path / "herd.yaml")


def test_terms_that_are_absent_are_not_found_and_weights_leave_the_evidence_alone():
    start = find_influence(scene_of("near", 1), InfluenceSettings(terms=[LeftBehind, InSight]))[0].start
    assert all(within_three_errors(own.estimate, 1) for own in start.terms)
    weighted = find_influence(scene_of("near", 1), InfluenceSettings(terms=[InSight]))[0].start
    plain = found("near", 1)[0].start
    assert [test.z for test in weighted.tests] == pytest.approx([test.z for test in plain.tests], abs=0.05)


@dataclass(frozen=True)
class PerKilometre(Term):
    acts_on = "rate"
    gain: float = parameter(1.0)

    def factor(self, apart):
        return self.gain ** (apart / 1000)


def test_a_parameter_that_the_data_do_not_show_has_no_estimate():
    pairs = scene_of("everyone", 1, size=2, groups=8, frames=1000)
    influence, _ = find_influence(pairs, InfluenceSettings(terms=[InSight, PerKilometre]))
    assert [own.estimate for own in influence.start.terms] == [None, None]
    assert sum("has no estimate" in warning for warning in influence.warnings) == 4


def test_a_new_built_in_rule_needs_only_its_file_and_the_list(tmp_path):
    """The package is loaded with one more file among its terms, and one more name in their list."""
    (tmp_path / "soft.py").write_text(
        textwrap.dedent("""
            from dataclasses import dataclass
            from stopgo.influence.terms.term import parameter
            from stopgo.influence.terms.whom import Whom

            @dataclass(frozen=True)
            class Soft(Whom):
                words = "a gently falling weight"
                falloff: float = parameter(1.0)

                def factor(self, distance):
                    return (0.1 + distance) ** -self.falloff
        """),
        encoding="utf-8",
    )
    source = (Path(stopgo.__file__).parent / "influence/terms/__init__.py").read_text(encoding="utf-8")
    listed = re.sub(r"(TERMS: .*)\]", r"from .soft import Soft\n\1, Soft]", source, count=1)
    herd = {"start": START | {"rule": "soft", "reach": None, "falloff": 2}, "stop": STOP, "walking": WALKING}
    (tmp_path / "herd.yaml").write_text(json.dumps(herd), encoding="utf-8")
    script = f"""
        import sys, types, stopgo.influence
        terms = sys.modules["stopgo.influence.terms"] = types.ModuleType("stopgo.influence.terms")
        terms.__path__ = [stopgo.influence.__path__[0] + "/terms", {str(tmp_path)!r}]
        exec({listed!r}, vars(terms))
        from stopgo.cli import main
        main("generate study --params herd.yaml --sizes 8 --duration 7200".split())
        main("influence study --rule soft".split())
    """
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(script)],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert "Stated rule: soft, that is, a gently falling weight" in done.stdout, done.stderr
    found = re.search(r"soft.falloff: (\S+) \[(.*), (.*)\]", done.stdout).groups()
    assert within_three_errors(Estimate(*map(float, found)), 2)
