"""`stopgo.analyse`, as a notebook meets it. tests/released holds it to the workflow's numbers and page."""

import os
import subprocess
import sys
import threading
import time

import pandas as pd
import pyarrow as pa
import pytest

import stopgo
from stopgo.analysis import NoEstimate
from stopgo.analysis.paper import likelihood
from stopgo.chain.memory import InMemory
from stopgo.chain.steps import STEPS
from stopgo.errors import InputError, NotEstimable
from stopgo.model import SHEEP, read_parameters
from stopgo.progress import progress
from stopgo.settings import EventSettings, Settings
from tests.report.runs import QUICK, generated

NAME = "<b>chèvres</b> $x$"
LONE = pd.DataFrame({"time": range(60), "id": "a", "x": range(60), "y": 0.0})


@pytest.fixture(scope="module")
def fixes():
    return generated(sizes=(2, 4, 6), groups=(2,), duration=600)[0]


@pytest.fixture(scope="module")
def analysis(fixes):
    return stopgo.analyse(fixes, name=NAME, cores=2, input={"simulated": True}, **QUICK)


@pytest.mark.long
def test_the_order_of_rows_and_the_cores_change_nothing_and_the_frame_is_untouched(fixes, analysis):
    shuffled = fixes.sample(frac=1, random_state=1)
    before = shuffled.copy(deep=True)
    again = stopgo.analyse(shuffled, name=NAME, cores=1, input={"simulated": True}, **QUICK)
    assert again.to_dict() == analysis.to_dict()
    pd.testing.assert_frame_equal(shuffled, before)


def test_estimates_tables_and_parameters_tell_the_same_numbers(analysis, tmp_path):
    fitted = analysis.to_dict()["estimates"]["likelihood"]["alpha_A"]
    assert fitted["low"] < SHEEP.alpha_A < fitted["high"]
    assert analysis.estimates.loc["likelihood", "alpha_A"].to_dict() == fitted
    table = analysis.tables["table1"].set_index("parameter")
    assert table["likelihood"].dtype == float
    assert (
        table.loc["alpha_A", "likelihood"] == fitted["median"] == pytest.approx(analysis.parameters.alpha_A)
    )
    analysis.write_parameters(tmp_path / "own.yaml")
    assert read_parameters(tmp_path / "own.yaml") == analysis.parameters
    assert analysis.rates["count"].sum() == len(analysis.latencies) > len(analysis.events) > 0


def test_changing_what_was_handed_out_changes_no_result(analysis):
    tracks, events = analysis.tracks, analysis.events
    tracks.loc[0, "x"], events["size"] = 1e9, 0
    analysis.to_dict()["warnings"].append("mine")
    assert analysis.tracks.loc[0, "x"] != 1e9
    assert analysis.events["size"].min() > 0
    assert "mine" not in analysis.warnings


def test_every_display_has_the_answer_the_label_and_names_as_text(analysis):
    page = analysis._repr_html_()
    for shown in (analysis.summary(), repr(analysis.summary()), repr(analysis), page):
        assert "SIMULATED" in shown
        assert "Yes, when starting" in shown
        assert "alpha_A (1/s)" in shown
    assert NAME in analysis.summary()
    assert "<b>" not in page


def test_a_figure_is_stamped_and_shows_in_a_notebook(analysis):
    figure = analysis.figure("distances")
    assert figure.get_supxlabel().startswith("SIMULATED")
    assert figure._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(InputError, match=analysis.figure_names[0]):
        analysis.figure("fig9")


def test_what_the_data_cannot_give_has_a_reason_and_no_number(tmp_path, capsys, monkeypatch):
    monkeypatch.delenv("STOPGO_QUIET")
    lone = stopgo.analyse(LONE)
    said = capsys.readouterr()
    assert not said.out
    assert f"[{len(STEPS)}/{len(STEPS)}] study: Gather" in said.err
    assert all(said.err.count(f"study: warning: {warning}") == 1 for warning in lone.warnings)
    assert isinstance(lone.parameters, NoEstimate)
    assert lone.estimates.empty
    assert "cannot be told apart" in lone.summary()
    for wish in (lambda: lone.figure("posteriors"), lambda: lone.write_parameters(tmp_path / "none.yaml")):
        with pytest.raises(NotEstimable):
            wish()


def test_another_librarys_frame_gives_the_same_analysis():
    assert stopgo.analyse(pa.table(LONE), cores=1).to_dict() == stopgo.analyse(LONE, cores=1).to_dict()


def test_keywords_override_the_studys_own_settings_key_by_key(tmp_path):
    LONE.to_csv(tmp_path / "tracks.csv", index=False)
    (tmp_path / "study.yaml").write_text("seed: 5\nevents: {quorum: 0.9, exclude: [all/stop/1]}")
    lone = stopgo.analyse(tmp_path, events=EventSettings(quorum=0.7))
    settings = lone.to_dict()["provenance"]["settings"]
    assert (settings["seed"], settings["events"]) == (5, {"quorum": 0.7, "exclude": {"all/stop/1": ""}})
    with pytest.raises(InputError, match="holds the study's tracks"):
        lone.report(tmp_path / "tracks.csv")


@pytest.mark.parametrize(
    ("tracks", "keywords", "cause"),
    [
        (LONE, {"events": {"qorum": 1}}, "keywords of analyse: unknown setting 'events.qorum' .*'quorum'"),
        (LONE, {"cores": 0}, "cores is 0"),
        (LONE, {"simulation": {"parameters_file": "absent.yaml"}}, "absent.yaml: cannot be read"),
        (LONE.drop(columns="x"), {}, "data frame"),
        ([LONE, LONE], {}, "not a list"),
        ("nowhere", {}, "nowhere: no such file"),
    ],
)
def test_wrong_input_names_its_cause(tracks, keywords, cause):
    with pytest.raises(InputError, match=cause):
        stopgo.analyse(tracks, **keywords)


def test_each_step_reads_only_what_the_chain_declares(analysis):
    """The workflow's rules take their inputs from there."""
    done = analysis.results

    class Watched(InMemory):
        def fetch(self, name):
            read.add(name)
            return done.fetch(name)

    for name, step in STEPS.items():
        read = set()
        step.run(Watched(done.name, done.source, done.settings))
        assert bool(read) == bool(step.needs) or name == "covariates", name  # this study names none
        assert read <= set(step.needs.split()), name


def test_an_interruption_ends_the_work_in_other_threads(monkeypatch):
    began, ended = threading.Event(), threading.Event()

    def endless(study):
        try:
            for _ in progress(range(6000), "waiting"):
                began.set()
                time.sleep(0.01)
        finally:
            ended.set()

    def done(step):
        if step == "regression":
            began.wait()
            raise KeyboardInterrupt

    monkeypatch.setattr(likelihood, "fit_switches", endless)
    with pytest.raises(KeyboardInterrupt):
        InMemory("study", LONE, Settings(), threads=2).run_all(lambda step: None, done)
    assert ended.wait(30)


def test_importing_the_package_loads_no_library():
    code = "import stopgo, sys; print(sorted({'numpy', 'pandas', 'pydantic'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], env=os.environ, text=True) == "[]\n"
