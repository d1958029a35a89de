"""What a reader is told of a log of behaviour: on the first screen, in the terminal and on the page."""

import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from stopgo.analysis.outcome import NO_PATH
from stopgo.analysis.results.quality import BehaviourCount
from stopgo.api import Analysis
from stopgo.chain.memory import InMemory
from stopgo.cli import main
from stopgo.errors import InputError, NotEstimable
from stopgo.estimate import Estimate
from stopgo.influence.results import Ceiling
from stopgo.narration import behaviours, samples, terms
from stopgo.narration.answers import answers
from stopgo.narration.cautions import cautions
from stopgo.narration.logs import of_behaviour
from stopgo.narration.paragraph import for_a_paper
from stopgo.narration.vocabulary import switch
from stopgo.report import write_comparison, write_figures, write_report
from stopgo.report.figures import draw, figure_names
from stopgo.report.figures.routine import routine
from stopgo.report.long_table import write_parts
from stopgo.report.terminal import findings_in_full
from stopgo.settings import Settings
from stopgo.stages.layout import READS
from stopgo.words import interval
from tests.report.runs import text_of

LYING = "=<b>ly/ing</b> $\\x{$"  # a formula, markup, a path and mathematics
UP = "up"
QUICK = {"correct": False, "look_for": []}
OF_TRACKS = r"walk(?!s: A case)\w*|track\w*|fix(es)?|speeds?|sets? off|setting off|stands?(?! out| alone)"
OF_TRACKS = rf"\b({OF_TRACKS}|departures?)\b"


def herd_log(days=3, size=6, step=60):
    """Cows that lie down at night, and eight times as readily when the others lie. One is lost for 6 h."""
    rng, lying, rows = np.random.default_rng(1), np.zeros(size, bool), []
    for now in range(0, days * 86400, step):
        night = np.exp(np.cos(2 * np.pi * (now / 86400 - 1 / 12)))
        down = night * (1 + 7 * lying.sum() / (size - 1)) / 5000
        lying = lying ^ (rng.random(size) < step * np.where(lying, 1 / 900, down))
        rows += [(f"cow{k}", now, LYING if lying[k] else UP) for k in range(size)]
    scans = pd.DataFrame(rows, columns=["id", "time", "behaviour"])
    scans = scans[(scans["id"] != "cow0") | ~scans["time"].between(86400, 86400 + 6 * 3600 - 1)]
    scans.loc[(scans["id"] == "cow1") & scans["time"].between(600, 900), "behaviour"] = "drinking"
    return scans.assign(time=pd.Timestamp("2025-03-03") + pd.to_timedelta(scans["time"], unit="s"))


@pytest.fixture(scope="module")
def study():
    checks = {"replicates": 20, "permutations": 199}
    settings = Settings.model_validate({"influence": QUICK, "checks": checks, "input": {"simulated": True}})
    study = InMemory("barn", herd_log(), settings)
    study.fetch("summary")
    return study


class Reading(InMemory):
    """Has only the parts that a stage of the workflow is given."""

    def __init__(self, study, stage):
        super().__init__(study.name, study.source, Settings())
        self.fetch = {name: study.fetch(name) for name in READS[stage]}.__getitem__


@pytest.fixture(scope="module")
def folder(study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("log")
    for which in ("data", "model"):
        write_figures(Reading(study, f"{which}_figures"), which, folder / which)
    page = folder / "report.html"
    write_report(Reading(study, "report"), [folder / "data", folder / "model"], folder / "tables", page)
    return folder


def with_parts(study, **parts):
    other = InMemory(study.name, study.source, study.settings)
    other._parts = study._parts | parts
    return other


def lying_with(study, **start):
    """Its fit, with other findings on beginning it, and none on ending it."""
    fit = study.influence.behaviours[LYING]
    missed = [replace(test, p=0.5, passed=False) for test in fit.stop.tests]
    nothing = {"evidence": "none", "holds_back": "none", "tests": missed, "holding_tests": missed}
    if start.get("evidence") == start.get("holds_back", "none") == "none":
        start |= nothing
    return replace(fit, start=replace(fit.start, **start), stop=replace(fit.stop, **nothing))


def test_the_first_screen_has_the_fitted_figures_in_the_users_words(study):
    start, text = study.influence.start, " ".join(Analysis(study, []).summary().split())
    assert start.evidence != "none" and start.strength.low > 1
    assert f"{interval(start.strength)} times as likely to begin “{LYING}”" in text
    assert text.startswith("barn (SIMULATED log, not field data)")
    assert "can rule out a slow cue, but not a sudden one" in text
    assert "The tests allow for memory, habits and the daily routine." in text
    assert not re.search(OF_TRACKS, text)
    shown = Analysis(study, [])._repr_html_()
    assert "SIMULATED log" in shown and "<b>" not in shown


def test_a_mirror_and_a_rare_behaviour_are_each_named_once(study):
    said = " ".join(f"{own.question} {own.headline} {own.detail}" for own in study.summary.answers[1:])
    assert f"“{UP}”" not in said and "drinking" not in said
    first = study.summary.answers[0].detail
    assert f"“{UP}” fills the rest of the time, so it only mirrors “{LYING}”" in first
    assert "With under 30 bouts, “drinking” had too few" in first


def test_behaviours_that_only_take_half_the_time_each_are_no_mirrors(study):
    fits = study.influence.behaviours
    other = replace(fits[UP], start=replace(fits[UP].start, switches=2 * fits[UP].start.switches))
    changed = with_parts(study, influence=replace(study.influence, behaviours=fits | {UP: other}))
    assert behaviours.mirrors(study) == {UP: LYING} and behaviours.mirrors(changed) == {}


def test_the_stages_that_need_a_path_take_one_line(study):
    assert [own.detail.count("need a path") for own in study.summary.answers if "path" in own.detail] == [1]
    assert NO_PATH not in study.summary.warnings
    assert not any("path" in caution.text for caution in study.summary.cautions)


@pytest.mark.parametrize(
    ("evidence", "holds_back", "strength", "headline", "detail"),
    [
        ("selective", "none", (5, 4, 6), "Yes: the others prompt", "is 5 (4 to 6) times as likely"),
        ("fast", "none", (5, 4, 6), "Either the others prompt", "is 5 (4 to 6) times as likely"),
        ("slow", "none", (5, 4, 6), "Not proven", "If the others were the cause, an animal would be 5 (4"),
        ("slow", "none", (1.1, 0.5, 2), "Not proven", "1.1 (0.5 to 2), which could mean no effect"),
        ("slow", "none", (0.2, 0.1, 0.4), "Not proven", "which points the other way"),
        (
            "none",
            "fast",
            (0.2, 0.1, 0.4),
            "Either the others hold an animal back",
            "is 0.2 (0.1 to 0.4) times",
        ),
        ("none", "slow", (0.2, 0.1, 0.4), "Not proven: they take turns", "If the others were the cause"),
        ("none", "none", (1, 1, 1), "No sign of prompting, or of holding back.", ""),
    ],
)
def test_an_answer_says_no_more_than_its_rung(study, evidence, holds_back, strength, headline, detail):
    fit = lying_with(study, evidence=evidence, holds_back=holds_back, strength=Estimate(*strength))
    answer = of_behaviour(fit)
    assert answer.headline.startswith(headline) and detail in answer.detail
    assert (answer.tone == "yes") == (evidence == "selective")
    assert ("put down to the others" in answer.detail) <= (fit.start.rung in ("fast", "selective"))


@pytest.mark.parametrize("evidence", ["slow", "fast"])
def test_the_result_for_a_paper_gives_a_rule_only_beyond_slow(study, evidence):
    fit = lying_with(study, evidence=evidence, strength=Estimate(5, 4, 6), tested=321)
    found, unmoved, *_ = for_a_paper(with_parts(study, influence=replace(fit, behaviours={LYING: fit})))
    assert "n\xa0=\xa0321 beginnings" in found and "5 (95\xa0% interval 4 to 6) times" in found
    assert ("The best rule" in found) == ("cause could explain it" not in found) == (evidence == "fast")
    assert unmoved.startswith(f"We found no sign that the others prompted or held back endings of “{LYING}”")


@pytest.mark.parametrize(
    ("rung", "headline"),
    [("none", "These data cannot tell."), ("slow", "cannot tell whether that is imitation")],
)
def test_a_ceiling_is_part_of_the_answer(study, rung, headline):
    fit, ceiling = lying_with(study), Ceiling(rung, "sparse", "The scans are too few.", True)
    limited = replace(fit.start, evidence=rung, ceiling=ceiling)
    fit = replace(fit, start=limited, stop=limited)
    said = answers(with_parts(study, influence=replace(fit, behaviours={LYING: fit})))
    text = " ".join(f"{own.headline} {own.detail}" for own in said)
    assert headline in said[1].headline and text.count(ceiling.reason) == 1
    assert not re.search("(?i)no sign|can rule out a slow cue", text)


def test_twelve_behaviours_keep_the_first_screen_and_the_page_short(study):
    rungs = dict(zip("abcdefghijkl", ["none"] * 4 + ["slow"] * 4 + ["fast"] * 4, strict=True))
    fits = {name: replace(lying_with(study, evidence=own), behaviour=name) for name, own in rungs.items()}
    log = replace(study.quality.log, behaviours=[BehaviourCount(name, 100, 60, 1 / 12) for name in rungs])
    checks = replace(study.herd_checks, behaviours=dict.fromkeys(rungs, study.herd_checks))
    influence, quality = replace(fits["a"], behaviours=fits), replace(study.quality, log=log)
    many = with_parts(study, influence=influence, quality=quality, herd_checks=checks)
    said = answers(many)
    assert [own.question[-3] for own in said[1:4]] == ["i", "j", "k"]
    assert "that all share: beginning “l”" in said[4].detail and "in “a”, “b”, “c” and “d”." in said[4].detail
    assert len(said) == 9 and sum(len(f"{own.headline} {own.detail}".split()) for own in said) < 450
    assert "".join(behaviours.sections(many)) == "ijklefghab"


def test_a_sample_is_owned_up_to_and_a_whole_record_needs_no_word(study):
    assert "from all over" not in findings_in_full(study) + Analysis(study, []).summary()
    fit = lying_with(study, sampled=100, used=1000)
    fit = replace(fit, fitted=replace(fit.fitted, repeated=0.25, stretches=8))
    large = with_parts(study, influence=replace(fit, behaviours={LYING: fit}))
    for line in "(100 of 1,000 switches)", "only 25 % of the record, in 8 stretches from all over it":
        assert " ".join(findings_in_full(large).split()).count(line) == 1
    assert any("100 of 1,000" in caution.text for caution in cautions(large))
    assert any(samples.repeated([fit]) in answer.detail for answer in answers(large))


def test_the_routine_is_told_at_its_hour_and_a_flat_one_has_no_peak(study):
    start = study.influence.start
    [said] = terms.routine(switch("start"), start)
    hour = int(re.match(r"Over the days seen, the rate of starts is highest at about (\d\d)", said)[1])
    assert abs((hour - 2 + 12) % 24 - 12) <= 4
    flat = [replace(row, curve=row.curve.assign(low=0.5, high=2)) for row in start.routine]
    assert "no clear daily peak" in next(terms.routine(switch("start"), replace(start, routine=flat)))


def test_the_page_has_the_behaviour_and_the_log_and_nothing_of_tracks(folder):
    page, text = (folder / "report.html").read_text(encoding="utf-8"), text_of(folder)
    drawn = set(re.findall(r'id="figure-([\w-]+)"', page))
    each = ("influence-response", "influence-routine", "influence-memory", "herd-checks", "herd-bouts")
    assert {"log", "time-budget", *(f"{name}-1" for name in each)} <= drawn
    assert not re.search(rf"{OF_TRACKS}|\b(nan|None)\b", text)
    assert "<b>ly" not in page and f"“{LYING}”" in text_of(folder, "behaviour-1")
    assert "scanned every 60 s" in text_of(folder, "methods") and "two nested" in text_of(folder, "methods")
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids)) and set(re.findall(r'href="#([^"]+)"', page)) <= set(ids)


def test_every_file_has_a_plain_name_and_every_figure_its_label(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    assert all(re.fullmatch(r"[\w-]+\.\w+", path.name) for path in files)
    for path in (path for path in files if path.suffix == ".svg"):
        words = " ".join(ElementTree.parse(path).getroot().itertext())
        assert "SIMULATED log" in words and not re.search(OF_TRACKS, words, re.I)
    table = pd.read_csv(folder / "tables/influence.csv", encoding="utf-8-sig")
    assert table["behaviour"].tolist() == [f"'{LYING}"] * 2 + [UP] * 2


def test_the_time_budget_leaves_out_the_time_that_was_not_seen(study):
    budget = Analysis(study, []).tables["time-budget"].set_index(["id", "behaviour"])
    scans = study.source[study.source["id"] == "cow0"]
    assert budget["share"]["cow0", LYING] == pytest.approx((scans["behaviour"] == LYING).mean(), abs=1e-3)
    assert budget["seen"]["cow0", LYING] == pytest.approx(60 * len(scans), abs=120)
    assert budget["bouts"]["cow0", "drinking"] == 0


def test_a_figure_of_any_behaviour_is_reached_by_name(study):
    assert f"influence-memory:{UP}" in figure_names(study)
    assert draw(study, f"influence-memory:{UP}").axes[0].get_title("left") == f"Beginnings of “{UP}”"
    with pytest.raises(InputError, match="after a colon"):
        draw(study, "influence-memory:flying")
    with pytest.raises(NotEstimable):
        draw(study, "speed")


def test_forty_groups_each_get_a_picture_of_their_routine(study):
    [row] = study.influence.start.routine
    fit = lying_with(study, routine=[replace(row, group=f"pen{k}") for k in range(41)])
    fit = replace(fit, stop=None)
    drawing = routine(with_parts(study, influence=fit))
    assert len(drawing.figure.axes) == 40 and "The first 40 of 41 groups" in drawing.caption


def test_logs_are_compared_by_behaviour_and_not_with_the_sheep(study, tmp_path):
    write_comparison([Reading(study, "compare")] * 2, ["a", "b"], tmp_path, tmp_path / "report.html")
    text = text_of(tmp_path)
    assert f"beginning of “{LYING}”" in text and f"“{UP}”" not in text
    assert "sheep" not in text and not re.search(OF_TRACKS, text)


def test_a_log_too_small_to_fit_still_gets_its_picture(tmp_path):
    small = InMemory("small", herd_log(days=1).head(360), Settings())
    write_report(small, [], tmp_path / "tables", tmp_path / "report.html")
    assert "These data cannot tell." in text_of(tmp_path, "top")
    assert "could not be estimated" in text_of(tmp_path, "methods")
    assert not re.search(rf"{OF_TRACKS}|SIMULATED|no sign", text_of(tmp_path))
    assert draw(small, "log").axes[0].get_yticklabels()[0].get_text() == "cow0"


def test_the_command_writes_the_pairs_and_the_time_at_risk_of_each_behaviour(tmp_path, capsys):
    (log := tmp_path / "log").mkdir()
    herd_log(days=1).to_csv(log / "scans.csv", index=False)
    (log / "study.yaml").write_text(json.dumps({"influence": QUICK | {"behaviours": ["drinking"]}}))
    words = ["--behaviour", UP, "--behaviour", LYING, "--pairs", tmp_path / "pairs.csv", "--json"]
    assert main(["influence", *map(str, [log, *words, "--at-risk", tmp_path / "risk.parquet"])]) == 0
    found = json.loads(capsys.readouterr().out)
    each = found["influence"]["behaviours"]
    assert found["states"] is None and list(each) == [UP, LYING]
    switched = pd.read_parquet(tmp_path / "risk.parquet").groupby(["behaviour", "kind"])["switched"].sum()
    assert switched.to_dict() == {(name, kind): each[name][kind]["used"] for name, kind in switched.index}
    assert len(switched) == 4
    assert set(pd.read_csv(tmp_path / "pairs.csv")["behaviour"]) == {UP, f"'{LYING}"}
    assert main(["influence", str(log), "--behaviour", "upp"]) == 1
    assert "Did you mean 'up'?" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "read"), [("t.csv", pd.read_csv), ("t.parquet", pd.read_parquet)])
def test_parts_with_other_columns_make_one_table(tmp_path, name, read):
    parts = [pd.DataFrame({"a": [1, 2], "b": ["x", "y"]}), pd.DataFrame({"c": [0.5], "a": [1.5]})]
    write_parts(iter(parts), tmp_path / name)
    pd.testing.assert_frame_equal(read(tmp_path / name), pd.concat(parts, ignore_index=True))
    assert [path.name for path in tmp_path.iterdir()] == [name]
