"""Checking states and events by eye, in headless Chromium."""

import base64
import contextlib
import re
import shutil
import zlib
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from stopgo.record.tables import split_groups
from stopgo.report import speeds, write_report
from stopgo.report.figures import draw
from stopgo.settings import load_settings
from stopgo.stages.job import Job
from stopgo.stages.steps import run_stage
from tests.report.runs import FORMULA, IDS, MARKUP, QUICK, STUDY, Settled, findings_of
from tests.report.test_browser import choose

# Notes each text that is written on a canvas, with the place and width of its box.
_WATCH = """() => {
  const pens = CanvasRenderingContext2D.prototype, write = pens.fillText;
  window.written = [];
  pens.fillText = function (text, x, y, ...rest) {
    written.push({ canvas: this.canvas.id, text, x, y, width: this.measureText(text).width });
    write.call(this, text, x, y, ...rest);
  };
}"""


def written(page, canvas):
    return [own for own in page.evaluate("written") if own["canvas"] == canvas]


def told(page, group, animal, time):
    """What the page says of that animal at that time."""
    page.select_option("#speeds-group", label=group)
    page.wait_for_selector("#speeds[aria-busy=false]")
    page.select_option("#speeds-animal", label=animal)
    page.fill("#speeds-time", time)
    return page.inner_text("#speeds-about")


def in_paris(seconds):
    return (pd.Timestamp("2025-03-30 00:50Z") + pd.Timedelta(seconds=seconds)).tz_convert("Europe/Paris")


def typed(seconds):
    return f"{in_paris(seconds):%Y-%m-%dT%H:%M:%S}".removesuffix(":00")


def test_any_animals_speed_and_state_are_told_at_any_clock_time(dated, dated_page, visit):
    page, tracks = visit(dated_page), dated.tracks
    late = tracks[(tracks["group"] == MARKUP) & (tracks["id"] == IDS["a3"]) & (tracks["time"] > 610)]
    early = tracks[(tracks["group"] == "n2-2") & (tracks["id"] == IDS["a2"]) & (tracks["time"] < 590)]
    for fix in (late[late["moving"]].iloc[-1], early[~early["moving"]].iloc[-1]):
        text = told(page, fix["group"], fix["id"], typed(fix["time"]))
        doing = "walks" if fix["moving"] else "stands"
        assert f"At {in_paris(fix['time']):%H:%M:%S} on 30 Mar 2025, “{fix['id']}” {doing}." in text
        speed = float(re.search(r"about ([\d.]+) m/s", text)[1])
        assert speed == pytest.approx(fix["speed"], rel=0.08, abs=0.006)
    assert "is not seen" in told(page, "n2-2", IDS["a1"], typed(531))
    assert "The record runs from 01:50:00 to 03:" in told(page, "n2-2", IDS["a1"], "2025-04-01T12:00")
    assert "Europe/Paris" in page.inner_text("#speeds")

    page.evaluate(_WATCH)
    page.select_option("#speeds-length", label="the whole record")
    marks = {own["text"] for own in written(page, "speeds-part")}
    assert {"01:56", "03:04", "30 Mar 2025"} <= marks
    assert not any(mark.startswith("02:") for mark in marks)  # there was no such hour
    page.select_option("#speeds-length", label="1 min")
    page.locator("#speeds-whole").click(position={"x": 5, "y": 30})
    page.click("#speeds-later")
    assert "At 01:51:30 on" in page.inner_text("#speeds-about")


def test_a_long_study_pools_its_speeds_keeps_its_states_and_says_so(results, visit, tmp_path, monkeypatch):
    monkeypatch.setattr(speeds, "MOST_SPEEDS", 8000)
    findings = findings_of(results, Settled)
    write_report(findings, [], tmp_path / "tables", tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    own = findings.tracks.query("group == @MARKUP and id == 'a4'").reset_index()
    start = own.index[own["moving"] & ~own["moving"].shift(fill_value=True)][-1]
    for frame, doing in ((start - 1, "stands"), (start, "walks")):
        text = told(page, MARKUP, "a4", f"{own['time'][frame]:g}")
        assert f"At {own['time'][frame]:.1f} s, “a4” {doing}." in text
    pooled = int(re.search(r"of each (\d+) frames, and the state of every frame", text)[1])
    pool = own["speed"][own.index // pooled == start // pooled]
    given = [float(each) for each in re.search(r"between ([\d.]+) and ([\d.]+) m/s", text).groups()]
    assert given == pytest.approx([pool.min(), pool.max()], rel=0.08, abs=0.006)
    assert "tracks.parquet" in page.inner_text("#speeds")


def test_the_speeds_stay_within_their_bounds_however_many_switches_and_groups(dated, monkeypatch):
    for name, most in (("MOST_SPEEDS", 3000), ("MOST_CHANGES", 10), ("MOST_GROUPS", 4)):
        monkeypatch.setattr(speeds, name, most)
    packed = speeds.speeds_data(dated, list(split_groups(dated.tracks)))
    assert (len(packed["groups"]), packed["omitted"]) == (4, 7)
    assert all(group["stride"] == group["pooled"] > 1 for group in packed["groups"])
    sizes = [
        len(zlib.decompress(base64.b64decode(own["data"]))) - 8 * own["frames"] for own in packed["groups"]
    ]
    assert 3000 < sum(sizes) <= 1.5 * 3000  # two speeds and a state for each pool


def test_each_row_of_traces_says_when_it_begins(dated):
    figure = draw(dated, "traces")
    ax, first = figure.axes[0], next(split_groups(dated.tracks))
    assert "30 Mar 2025" in ax.get_xlabel()
    begins = [f"{in_paris(time):%H:%M:%S}" for time in first.time].index(ax.texts[0].get_text())
    drawn = ax.lines[0].get_ydata()
    below_the_top = drawn < drawn.max()
    speed = first.matrix("speed")[begins : begins + len(drawn), 0]
    assert np.corrcoef(drawn[below_the_top], speed[below_the_top])[0, 1] > 0.9999


def test_the_map_names_its_animals_even_in_a_huddle(dated_page, visit):
    page = visit(dated_page)
    page.evaluate(_WATCH)
    choose(page, "#group", label=MARKUP)
    assert {*IDS.values(), "a4"} <= {own["text"] for own in written(page, "map")}

    script = page.locator("#viewer script[type=module]").text_content().split("// Choosing a group")[0]
    colours = page.evaluate(
        f"""() => {{ {script}
        const ids = Array.from({{ length: 16 }}, (_, k) => `Collar number ${{k + 10}}`);
        written.length = 0;
        namer(surface(map), ids, 20, 396)(ids.map((_, k) => [k, 180 + (k % 4), 200 + k / 4]));
        return ids.map((_, k) => colour(k)); }}"""
    )
    names = written(page, "map")
    assert len(set(colours)) == 16
    assert [own["text"][-2:] for own in names] == [str(k) for k in range(10, 26)]
    for a, b in combinations(names, 2):
        assert abs(a["x"] - b["x"]) >= (a["width"] + b["width"]) / 2 or abs(a["y"] - b["y"]) >= 12


def test_stepping_and_filtering_keep_the_event_and_the_speed_and_space_plays(dated_page, visit):
    page = visit(dated_page)
    choose(page, "#group", label=FORMULA)
    page.select_option("#pace", "0.25")
    for button in ("#next", "#next", "#previous"):
        page.click(button)
        page.wait_for_selector("#player[aria-busy=false]")

    def state():
        return [page.input_value(control) for control in ("#event", "#time", "#pace")]

    before = state()
    assert before[0] and before[2] == "0.25"
    assert re.search(r"from \d\d:\d\d:\d\d to \d\d:\d\d:\d\d on 30 Mar 2025", page.inner_text("#about"))
    choose(page, "#outcome", value="all")
    assert state() == before

    page.focus("#previous")  # which Space must not press
    for label in ("Pause", "Play"):
        page.keyboard.press("Space")
        assert (page.inner_text("#play"), page.input_value("#event")) == (label, before[0])
    page.evaluate("document.activeElement.blur(); player.scrollIntoView()")
    top = page.evaluate("scrollY")
    page.keyboard.press("Space")
    assert (page.inner_text("#play"), page.inner_text("#twins-play")) == ("Pause", "Play")
    assert page.evaluate("scrollY") == top

    other = next(text for text in page.locator("#event option").all_text_contents() if text.endswith(")"))
    choose(page, "#event", label=other)
    choose(page, "#outcome", value="whole")
    assert page.locator("#event option:checked").text_content() == other

    page.evaluate("scrollTo(0, 0)")  # away from the viewer, Space turns the page
    page.keyboard.press("Space")
    page.wait_for_function("() => scrollY > 0")
    assert page.inner_text("#play") == "Play"


def test_the_two_herds_begin_at_their_shared_start_and_say_what_they_cover(dated, dated_page, visit):
    page, twins = visit(dated_page), dated.influence.fitted.twins
    first, last = (in_paris(twins.begins + k * twins.interval) for k in (0, twins.real.shape[1] - 1))
    page.wait_for_selector(f"#twins-clock:text-is('{first:%H:%M:%S} on 30 Mar 2025')")
    assert page.input_value("#twins-time") == "0"
    assert f"Both cover {first:%H:%M:%S} to {last:%H:%M:%S} on 30 Mar 2025" in page.inner_text("#twins-note")
    page.focus("#twins-time")
    page.keyboard.press("Space")
    assert (page.inner_text("#twins-play"), page.inner_text("#play")) == ("Pause", "Play")


def swipe(page, selector, across, down):
    """A finger's stroke from near the left of that element."""
    page.locator(selector).evaluate("(part) => part.scrollIntoView({ block: 'center' })")
    box, session = page.locator(selector).bounding_box(), page.context.new_cdp_session(page)
    x, y, top = box["x"] + 0.3 * box["width"], box["y"] + box["height"] / 2, page.evaluate("scrollY")
    for kind, share in (("Start", 0), ("Move", 0.04), ("Move", 0.3), ("Move", 0.7), ("Move", 1), ("Move", 1)):
        points = [{"x": x + share * across, "y": y + share * down}]
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    page.wait_for_timeout(150)  # a finger that rests before it lifts does not fling the page
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    if down:
        page.wait_for_function("(top) => scrollY !== top", arg=top)


def test_scrolling_past_on_a_phone_moves_no_time_but_a_sideways_stroke_does(dated_page, visit):
    page = visit(dated_page, width=360, height=640)
    times = {"#course": "#time", "#time": "#time", "#speeds-whole": "#speeds-time"}
    for across, (screen, time) in enumerate(times.items(), 1):
        before = page.input_value(time)
        swipe(page, screen, 12, -120)
        assert page.input_value(time) == before
        swipe(page, screen, 60 * across, 0)
        assert page.input_value(time) != before


def test_the_viewers_lines_pasted_into_study_yaml_remove_the_event(results, dated_page, visit, tmp_path):
    page = visit(dated_page)
    choose(page, "#group", label=MARKUP)
    choose(page, "#event", index=1)
    within = float(re.search(r'/([\d.]+)": your reason', page.inner_text("#lines"))[1])
    for folder in ("data", "results"):
        shutil.copytree(
            results.parents[1] / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.svg")
        )
    source, table = tmp_path / "data/raw" / STUDY, tmp_path / "data/processed" / STUDY / "events.csv"
    pasted = f"seed: 7\n{page.inner_text('#lines')}\n"
    (source / "study.yaml").write_text(pasted, encoding="utf-8")
    before = pd.read_csv(table).query("group == @MARKUP")
    with contextlib.chdir(tmp_path):
        run_stage(Job(STUDY, load_settings(source, QUICK), source), "events")
    after = pd.read_csv(table).query("group == @MARKUP")
    assert before["start"].iloc[0] <= within <= before["end"].iloc[0]
    assert after["name"].tolist() == before["name"].tolist()[1:]

    write_report(
        findings_of(tmp_path / "results" / STUDY, Settled), [], tmp_path / "tables", tmp_path / "again.html"
    )
    page = visit(tmp_path / "again.html")
    choose(page, "#group", label=MARKUP)
    choose(page, "#event", index=1)
    assert page.inner_text("#about").startswith("Left out:")
    assert not page.is_visible("#lines")
    assert before["name"].iloc[0] in page.text_content("#table-excluded-events")
