"""The pages in headless Chromium. `visit` fails any test whose page logs anything or makes a request."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml

from stopgo.report import viewer, write_report
from tests.report.runs import ANALYSIS, FORMULA, IDS, MARKUP, STUDY, findings_of, run

_CANVASES = "[...document.querySelectorAll('#player canvas')].map((canvas) => canvas.toDataURL())"
_OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def choose(page, control, **option):
    page.select_option(control, **option)
    page.wait_for_selector("#player[aria-busy=false]")


def test_the_page_stands_alone_and_its_first_screen_holds_the_answers(results, visit, tmp_path):
    page = visit(shutil.copy(results / "report.html", tmp_path / "alone.html"), height=900)
    assert page.evaluate("document.querySelector('.answers').getBoundingClientRect().bottom") < 900
    drawn = page.evaluate("[...document.images].filter((image) => image.naturalWidth > 0).length")
    assert drawn == len(list(results.glob("figures/*/*.svg"))) > 20
    anchors = (
        "[...document.querySelectorAll('a[href^=\"#\"]')].filter((a) => !document.querySelector(a.hash))"
    )
    assert page.evaluate(f"{anchors}.map((a) => a.hash)") == []
    assert not page.is_visible("#table-table1")
    page.click("nav a[href='#paper']")  # a link unfolds its section
    for name in ("figures/data/traces.svg", "figures/data/traces.pdf", "tables/table1.csv"):
        with page.expect_download() as download:
            page.click(f"a[download='SIMULATED-{name.split('/')[-1]}']")
        assert download.value.path().read_bytes() == (results / name).read_bytes()


def test_names_stay_text(results, visit):
    page = visit(results / "report.html")
    assert page.title().startswith(STUDY)
    assert page.inner_text("h1").startswith(STUDY)
    assert {MARKUP, FORMULA} <= set(page.locator("#group option").all_text_contents())
    assert set(IDS.values()) <= set(page.locator("#table-leaders td").all_text_contents())
    choose(page, "#group", label=MARKUP)
    choose(page, "#event", index=1)
    assert any(name in page.inner_text("#about") for name in (*IDS.values(), "a4"))
    assert page.locator("u, b, td i, #about *, img[src=x]").count() == 0


def test_the_viewer_offers_the_events_and_plays_and_scrubs(results, visit):
    page, findings = visit(results / "report.html"), findings_of(results)
    own = findings.tables["cascades"].query("group == @FORMULA")
    events = own[own["outcome"] == "complete"]
    choose(page, "#group", label=FORMULA)
    assert page.locator("#event option").all_text_contents()[1:] == events["name"].tolist()
    page.click("#next")
    page.wait_for_selector("#player[aria-busy=false]")
    assert f"from {events['start'].iloc[0]:.1f} to {events['end'].iloc[0]:.1f} s" in page.inner_text("#about")

    before, first = page.evaluate(_CANVASES), page.get_attribute("#time", "min")
    page.locator("#time").fill(first)
    assert page.inner_text("#clock") == f"{first}.0 s"
    assert all(old != new for old, new in zip(before, page.evaluate(_CANVASES), strict=True))
    page.locator("#course").click(
        position={"x": page.locator("#course").bounding_box()["width"] - 5, "y": 50}
    )
    assert page.input_value("#time") == page.get_attribute("#time", "max")

    page.select_option("#pace", "15")
    page.click("#play")
    page.wait_for_selector("#play:text-is('Play')")
    assert page.input_value("#time") == page.get_attribute("#time", "max")
    page.select_option("#pace", "0.25")
    page.click("#play")
    page.click("#play:text-is('Pause')")
    assert int(page.input_value("#time")) < int(page.get_attribute("#time", "max"))

    choose(page, "#outcome", value="all")
    assert page.locator("#event option").count() == len(own) + 1 > len(events) + 1


def test_the_browser_unpacks_the_tracks_that_were_analysed(results, visit):
    page, tracks = visit(results / "report.html"), findings_of(results).tables["tracks"]
    own = tracks[tracks["group"] == "n2-2"]
    script = page.locator("script[type=module]").first.text_content().split("// The two screens")[0]
    clip = page.evaluate(
        f"""async () => {{ {script}
        const group = JSON.parse(tracks.textContent).groups.find((group) => group.name === "n2-2");
        const clip = await unpack(group.clip, 2);
        return ["x", "y", "s", "state"].map((name) => clip[name].map((column) => [...column])); }}"""
    )
    x, y, s, state = (np.array(columns).T.ravel() for columns in clip)
    seen = own["x"].notna().to_numpy()
    assert (~seen).sum() == 60
    np.testing.assert_array_equal(state == 3, ~seen)
    np.testing.assert_array_equal(state == 1, own["moving"].fillna(False))
    for unpacked, true in ((x, own["x"] - own["x"].min()), (y, own["y"] - own["y"].min()), (s, own["s"])):
        np.testing.assert_allclose(unpacked[seen], true[seen], atol=0.01)


def test_the_viewers_lines_leave_that_event_out(results, awkward_fixes, visit, tmp_path):
    page = visit(results / "report.html")
    choose(page, "#group", label=MARKUP)
    choose(page, "#event", index=2)
    name = page.locator("#event option:checked").text_content()
    run(tmp_path, "again", awkward_fixes, ANALYSIS[:4], **yaml.safe_load(page.inner_text("#lines")))
    cascades = pd.read_csv(tmp_path / "data/processed/again/cascades.csv")
    assert cascades.loc[cascades["outcome"] == "excluded", "name"].tolist() == [name]


def test_a_study_too_large_for_the_page_is_thinned_but_its_events_are_not(
    results, visit, tmp_path, monkeypatch
):
    for name, most in (("MOST_FIXES", 4000), ("MOST_GROUPS", 6), ("MOST_EVENTS", 30)):
        monkeypatch.setattr(viewer, name, most)
    findings = findings_of(results)
    groups = viewer.viewer_data(findings)["groups"]
    clips = [(own.get("clip"), group) for group in groups for own in (group, *group["events"])]
    assert sum(clip["frames"] * len(group["ids"]) for clip, group in clips if clip) <= 8000
    assert (len(groups), sum(len(group["events"]) for group in groups)) == (6, 30)
    write_report(findings, [], tmp_path / "tables", tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert "leaves off 5 groups and" in page.inner_text("#viewer")
    assert "is shown" not in page.inner_text("#about")
    choose(page, "#event", index=0)
    assert re.search(r"1 frame in \d+ is shown", page.inner_text("#about"))


@pytest.mark.parametrize("study", ["results", "motionless"])
def test_a_narrow_window_needs_no_sideways_scrolling(study, request, visit):
    page = visit(request.getfixturevalue(study) / "report.html", width=340)
    page.evaluate("for (const part of document.querySelectorAll('details')) part.open = true")
    assert page.evaluate(_OVERFLOW) == 0
    assert page.locator("#course").bounding_box()["width"] > 280


def test_printing_unfolds_the_tables_and_cuts_none_off(results, visit):
    page = visit(results / "report.html", width=673)  # A4 within its margins
    folded = page.locator("details:not([open])").count()
    page.evaluate("onbeforeprint = () => { window.left = document.querySelector('details:not([open])') }; 0")
    assert 10 < len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) < 40
    assert page.evaluate("window.left === null")
    assert page.locator("details:not([open])").count() == folded > 0
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.evaluate(_OVERFLOW) == 0
    assert not page.is_visible("#play")


def test_the_simulated_herd_plays_beside_the_real_one(results, visit):
    page = visit(results / "report.html")
    page.wait_for_selector("#twins-player")
    pictures = "[...document.querySelectorAll('#twins-player canvas')].map((canvas) => canvas.toDataURL())"
    page.wait_for_selector("#twins-clock:text-is('0.0 s')")
    page.locator("#twins-time").fill("100")
    before = page.evaluate(pictures)
    page.locator("#twins-time").fill("0")
    assert page.inner_text("#twins-clock") == "0.0 s"
    assert len({*before, *page.evaluate(pictures)}) == 4
    page.click("#twins-play")
    page.wait_for_selector("#twins-clock:text-matches('^([2-9]|[1-9][0-9])')")
    assert "SIMULATED" in page.get_attribute("#twins-simulated", "data-title")
