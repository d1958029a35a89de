"""The evidence is shown, and no sentence, table or key says otherwise than the first screen."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from stopgo.analysis.outcome import NoEstimate
from stopgo.analysis.paper.leadership import without_doubtful
from stopgo.analysis.results import Study
from stopgo.analysis.results.prompting import Cuts, Passes
from stopgo.cleaning.artefacts import Artefact
from stopgo.estimate import Estimate
from stopgo.influence.evidence import LEVELS, highest_rung
from stopgo.influence.results import AtCut, Ceiling, Passing, RungTest, Sham, Uncorrected, above
from stopgo.narration import standouts
from stopgo.narration.answers import answers
from stopgo.narration.cautions import cautions
from stopgo.narration.merging import merged
from stopgo.narration.paragraph import for_a_paper
from stopgo.narration.summary import summarise
from stopgo.narration.vocabulary import switch
from stopgo.narration.warned import OF_THE_PAPER
from stopgo.record.bouts import Bout
from stopgo.report import write_report
from stopgo.report.terminal import findings_in_full
from stopgo.words import interval
from tests.report.runs import findings_of, text_of

SURE, NEVER = 0.0002, 0.6
REASON = "The camera moves."


class Changed(Study):
    """A whole run with some parts replaced. It notes which are asked for."""

    def __init__(self, fetch, **parts):
        self._fetch, self._parts, self.asked = fetch, parts, set()
        self.name, self.settings = "changed", fetch("summary").provenance.settings

    def fetch(self, name):
        self.asked.add(name)
        if name in ("covariates", "ties", "cues"):
            return pd.DataFrame()
        return self._parts[name] if name in self._parts else self._fetch(name)


@pytest.fixture(scope="module")
def fetch(results):
    return cache(findings_of(results).fetch)


def ladder(*ps, limit="selective"):
    return [
        RungTest(rung, 3.0, p, p <= level and not above(rung, limit), level, void=above(rung, limit))
        for (rung, level), p in zip(LEVELS.items(), ps, strict=True)
    ]


def study(fetch, *ps, parts=None, **fields):
    """With these p values and `fields` for both kinds of switch, and nothing else to tell."""
    fit, ceiling = fetch("influence"), fields.get("ceiling")
    limit = ceiling.rung if ceiling else "selective"
    tests, holding = ladder(*ps, limit=limit), ladder(NEVER, NEVER, NEVER, limit=limit)
    plain = {
        "tests": tests,
        "holding_tests": holding,
        "evidence": highest_rung(tests),
        "sham": None,
        "spacing": [],
    }
    if plain["evidence"] == "none":
        plain |= dict.fromkeys(["rule", "strength", "prompted", "uncorrected"]) | {
            "animals": fit.start.animals[:0]
        }
    fit = replace(fit, **{kind: replace(own, **plain | fields) for kind, own in fit.kinds.items()})
    nothing = dict.fromkeys(["cuts", "passes", "herd_checks"], NoEstimate("Not tried."))
    return Changed(fetch, **nothing | {"influence": fit} | (parts or {}))


def plainly(text):
    return " ".join(text.split())


def first_screen(results):
    return plainly(" ".join(f"{own.question} {own.headline} {own.detail}" for own in answers(results)))


def everything(results, folder):
    """The terminal's text, and the page's but for the ladder, which describes every rung."""
    write_report(results, [], folder / "tables", page := folder / "report.html")
    text = re.sub(r'<table class="ladder">.*?</table>', "", page.read_text(encoding="utf-8"), flags=re.S)
    page.write_text(text, encoding="utf-8")
    return plainly(f"{findings_in_full(results, thorough=True)} {text_of(folder)}")


def table(folder, name):
    return pd.read_csv(folder / "tables" / f"{name}.csv", encoding="utf-8-sig")


def test_a_whole_run_shows_each_test_beside_the_sham_and_the_cuts(results, fetch):
    tests, cuts = table(results, "influence-tests").query("kind == 'start'"), table(results, "influence-cuts")
    start = fetch("summary").influence.start
    assert tests["level"].tolist() == [0.005, 0.002, 0.005]
    assert tests["strength"].tolist() == pytest.approx([test.strength.median for test in start.tests])
    assert tests["power"].tolist() == pytest.approx([test.power for test in start.tests])
    assert tests["sham_z"].tolist() == pytest.approx([test.z for test in start.sham.tests])
    assert tests["sham_strength"].iloc[0] == pytest.approx(start.sham.strength.median)
    assert cuts.groupby("kind")["used"].agg(["size", "sum"]).to_numpy().tolist() == [[5, 1]] * 2
    methods = text_of(results, "methods")
    for fact in (
        "levels were 0.005, 0.002 and 0.005",
        "As a control",
        "4 other thresholds",
        "The power of each",
    ):
        assert fact in methods
    assert "more likely to start while others were walking" in methods and "SIMULATED tracks" in methods


@pytest.mark.parametrize(
    ("passing", "said", "unsaid"),
    [
        (Passing(0.5, 20, 2.5), "so the miss says little. A record of about 2.5 h in all", "counts against"),
        (
            Passing(1.0, 12, None),
            "12 of 12 herds simulated from the fit pass it, so the miss counts",
            "says little",
        ),
        (Passing(1.0, 3, None), "3 of 3 herds", "counts against"),
    ],
)
def test_a_miss_is_read_by_how_many_simulated_herds_pass(fetch, passing, said, unsaid):
    passes = Passes({"": {kind: {"fast": passing} for kind in ("start", "stop")}})
    text = first_screen(study(fetch, SURE, 0.005, SURE, parts={"passes": passes}))
    assert "needs a p of 0.002 or less: starts give 0.005" in text and "Both pass a later test" in text
    assert said in text and unsaid not in text


def test_the_first_screen_says_how_many_cuts_change_the_answer(fetch):
    def said(*rungs):
        cuts = [
            AtCut(1, 1, not k, rung, "none", "near", Estimate(2 + k, 1, 9)) for k, rung in enumerate(rungs)
        ]
        return first_screen(
            study(fetch, SURE, NEVER, NEVER, parts={"cuts": Cuts({"start": cuts, "stop": []})})
        )

    assert "The answer is the same with 2 other ways" in said("slow", "slow", "slow")
    changed = said("slow", "none", "selective", "fast")
    assert "1 gives a weaker answer for starts and 2 give a firmer" in changed and "from 2 to 5" in changed


@pytest.mark.parametrize(("rung", "said"), [("slow", True), ("none", False)])
def test_a_sham_that_switches_together_is_on_the_first_screen(fetch, rung, said):
    sham = Sham("days", rung, "none", Estimate(3, 2, 4), ladder(SURE, NEVER, NEVER), ladder(*[NEVER] * 3))
    assert ("a shared routine" in first_screen(study(fetch, SURE, NEVER, NEVER, sham=sham))) == said


@pytest.mark.parametrize(("z", "hopeful"), [(1.0, True), (2.9, False)])
def test_no_longer_record_is_advised_where_the_sham_keeps_up(fetch, z, hopeful):
    shams = [replace(test, z=z) for test in ladder(NEVER, 0.01, NEVER)]
    sham, passing = Sham("rotated", "none", "none", Estimate(1, 0.5, 2), shams, shams), Passing(0.5, 20, 2.5)
    passes = Passes({"": {kind: {"fast": passing} for kind in ("start", "stop")}})
    text = first_screen(study(fetch, SURE, 0.005, NEVER, sham=sham, parts={"passes": passes}))
    assert ("would settle it" in text, "do about as well" in text) == (hopeful, not hopeful)


def test_a_recording_that_could_fake_anything_cannot_tell(fetch, tmp_path):
    quality = replace(
        fetch("quality"), artefacts=[Artefact("camera", REASON, ceiling="none")], warnings=[REASON]
    )
    ceiling = Ceiling("none", "camera", REASON, True)
    faulty = study(fetch, SURE, SURE, SURE, ceiling=ceiling, parts={"quality": quality})
    assert f"Do they imitate each other? These data cannot tell. {REASON}" in first_screen(faulty)
    assert REASON not in [own.text for own in cautions(faulty)]
    assert not re.search(
        "(?i)no (clear )?sign|no evidence|not found|missed|too weak", _on_prompting(faulty, tmp_path)
    )
    unfitted = Changed(fetch, quality=quality, influence=NoEstimate("Only 3 starts."))
    assert f"These data cannot tell. {REASON}" in first_screen(unfitted)
    assert REASON not in [own.text for own in cautions(unfitted)]


def _on_prompting(results, folder):
    everything(results, folder)
    sections = (text_of(folder, name) for name in ("top", "influence", "methods"))
    return plainly(" ".join([findings_in_full(results, thorough=True), *sections]))


def test_tests_above_a_ceiling_are_not_told_as_missed(fetch, tmp_path):
    sparse = study(fetch, SURE, NEVER, NEVER, ceiling=Ceiling("slow", "sparse", REASON, False))
    answer = answers(sparse)[1]
    assert "these data cannot tell whether that is imitation" in answer.headline and REASON in answer.detail
    text = _on_prompting(sparse, tmp_path)
    assert not re.search("needs a p|did not reach|Not proven", text)
    assert text.count("missed") == 2 and text.count("cannot count") == 8  # only the first of holding back


@pytest.mark.parametrize(
    ("ps", "headline"),
    [
        ((0.009, NEVER, NEVER), "No clear sign"),
        ((0.2, SURE, SURE), "No clear sign"),
        ((0.2, NEVER, NEVER), "No sign"),
    ],
)
def test_a_near_miss_is_not_called_no_sign(fetch, ps, headline):
    results = study(fetch, *ps)
    for text in first_screen(results), findings_in_full(results), " ".join(for_a_paper(results)):
        assert ("no sign" in text.lower()) == (headline == "No sign")
    assert answers(results)[1].headline.startswith(headline)


def test_below_fast_the_size_is_given_but_nothing_is_told_as_a_fact(fetch, tmp_path):
    slow = study(fetch, SURE, NEVER, NEVER, strength=Estimate(3, 2, 4))
    top, page = first_screen(slow), everything(slow, tmp_path)
    assert "If the others were the cause, a standing animal would be 3 (2 to 4) times as likely" in top
    assert not re.search("“(slow|fast|selective|none)”|Not shown|put down to|ahead", top)
    assert not re.search("Imitate|the best is that|animal follows (those|all|its)|best rule was", page)
    assert "(if any" in text_of(tmp_path, "influence")
    assert (
        "shared cue" in table(tmp_path, "sweep")["imitates_means"][0]
        and "shared cue" in summarise(slow).comparison.note
    )


def test_a_strength_that_does_not_bear_the_rung_out_is_not_told_as_prompting(fetch):
    top = first_screen(study(fetch, SURE, NEVER, NEVER, strength=Estimate(0.9, 0.7, 1.2)))
    assert (
        "by 0.9 (0.7 to 1.2), which could mean no effect" in top and "times as likely to set off" not in top
    )


def test_selective_animals_are_not_said_to_follow_everyone_alike(fetch, tmp_path):
    page = everything(study(fetch, SURE, SURE, SURE, rule="everyone"), tmp_path)
    assert "follows some of the others more than the rest" in page
    assert not re.search("others alike|(?i:particular)", page)
    assert "If they imitate, an animal follows all the others alike" in first_screen(
        study(fetch, SURE, SURE, NEVER, rule="everyone")
    )


@pytest.mark.parametrize("fits", [True, False])
def test_a_correction_leads_only_if_its_herds_pass_their_checks(fetch, tmp_path, fits):
    fit, checks = fetch("influence"), fetch("herd_checks")
    seen, corrected = fit.start.uncorrected.strength, Estimate(772, 771, 773)
    assert fit.observed["start"].strength == seen
    verdicts = ["ok" if fits else "fails"] + ["ok"] * (len(checks.statistics) - 1)
    checks = replace(checks, fits=fits, statistics=checks.statistics.assign(verdict=verdicts))
    fit = replace(fit, start=replace(fit.start, strength=corrected))
    results = Changed(fetch, influence=fit, herd_checks=checks)
    lead, kept = corrected if fits else seen, summarise(results).influence
    assert (kept.start.strength, kept.start.uncorrected.strength, kept.correction.applied) == (
        lead,
        seen,
        fits,
    )
    assert kept.start.corrected == (
        None if fits else Uncorrected(corrected, fit.start.reach, fit.start.prompted)
    )
    assert kept.start.animals.equals((fit.start if fits else fit.observed["start"]).animals)
    top = first_screen(results)
    assert f"is {interval(lead)} times" in top and ("772" in top) == fits
    assert ("like this one? Yes" in top) == fits and "Mostly" not in top
    everything(results, tmp_path)
    assert table(tmp_path, "influence")["strength"][0] == pytest.approx(lead.median)
    assert (
        ("772" in text_of(tmp_path, "methods"))
        == ("corrected for frame rate" in text_of(tmp_path, "methods"))
        == fits
    )


def test_the_quick_command_leads_with_what_was_observed_and_runs_no_slow_step(fetch):
    quick = Changed(fetch)
    text = plainly(findings_in_full(quick))
    assert text.index("Strength as observed") < text.index("but not checked")
    assert not quick.asked & {"cuts", "passes", "herd_checks"}
    assert "other ways to tell" in plainly(findings_in_full(quick, thorough=True))


def test_the_gravest_caution_comes_first_and_the_papers_stay_in_its_part(fetch):
    details = [f"The covariate 'c{k}' does not vary." for k in range(3)] + ["No tie.", "No cue."]
    grave = "A strength may be off by half."
    fit = replace(fetch("influence"), warnings=[*details, grave], threats={grave: "size"})
    quality = replace(fetch("quality"), warnings=[f"Group 'g{k}' lasts only {k}.5 s." for k in range(628)])
    likelihood = replace(fetch("likelihood"), at_prior=["beta_A"], warnings=["Left at the prior."])
    states = replace(fetch("gait"), warnings=[])
    summary = summarise(Changed(fetch, influence=fit, quality=quality, likelihood=likelihood, gait=states))
    said = [own.text for own in summary.cautions]
    assert said[0] == grave and said[1].startswith("Group 'g0' lasts only 0.5 s. There are 627 more")
    assert f"{details[0]} There are 2 more like this ('c1', 'c2')." in said
    assert said[-1] == "The report lists 1 more warning." and "paper" not in " ".join(said)
    assert any("too little about 1" in own.text for own in summary.paper_cautions)
    papers = [text.startswith(OF_THE_PAPER) for text in summary.warnings]
    assert papers == sorted(papers) and f"{OF_THE_PAPER}Left at the prior." in summary.warnings
    assert len(summary.warnings) < 20


def test_only_warnings_of_one_kind_are_merged():
    rows = [f"day{k}/a.csv, line {k}: the animal's x is empty." for k in range(5)]
    others = ["Only 3 starts were seen.", "Only 4 stops were seen."]
    assert merged([*rows, *others], 1) == [
        f"{rows[0]} There are 4 more like this (day1/a.csv, day2/a.csv, day3/a.csv, day4/a.csv).",
        *others,
    ]
    assert merged(rows[:3]) == rows[:3]


@pytest.mark.parametrize(("animals", "z", "named"), [(3, 3.0, True), (60, 3.0, False), (60, 5.0, True)])
def test_an_animal_stands_out_only_beyond_what_so_many_would_give(fetch, animals, z, named):
    logs = np.r_[0.2 * z, np.zeros(animals - 1), np.nan]  # the last has a doubtful clock
    rows = pd.DataFrame({"group": "g", "id": [f"a{k}" for k in range(animals + 1)]})
    for trait, own in ("followed", logs), ("following", 0 * logs + 2):
        for end, side in ("", 0), ("_low", -1.96), ("_high", 1.96):
            rows[trait + end] = np.exp(own + 0.2 * side)
    said = standouts.sentence({switch("start"): replace(fetch("influence").start, animals=rows)})
    assert said.startswith("“a0” is followed more when starting" if named else "Of the")
    assert f"the {animals} animals that can be judged" in said


def test_identical_animals_do_not_stand_out(results):
    assert "Of the 33 animals, none clearly follows" in text_of(results, "top")


def test_an_animal_with_a_doubtful_clock_is_left_out_of_who_leads():
    switches = np.array([0.5, 1.5, 2.5]), np.array([0, 2, 1]), np.ones(3, bool)
    bout = Bout("g", ("a", "b", "c"), 0, np.arange(4.0), np.zeros((4, 3)), np.zeros((4, 3), bool), *switches)
    [kept, other], named = without_doubtful(
        [bout, replace(bout, group="h")], [Artefact("", "", ["g"], None, ["a"])]
    )
    assert (named, kept.ids, other.ids) == (["a"], ("b", "c"), bout.ids)
    assert [kept.ids[k] for k in kept.switch_animal] == ["c", "b"] and kept.switch_time.tolist() == [1.5, 2.5]
    assert without_doubtful([bout], [Artefact("", "", animals=["a", "b"])])[0] == []
