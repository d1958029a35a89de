import shutil

import pandas as pd
import pytest

from stopgo.report import write_report
from tests.report.runs import ANALYSIS, GROUPS, IDS, REASON, STUDY, Settled, findings_of, generated, run

_FLAGS = "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
_FLAGS += " --disable-component-update --disable-sync"


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("run")


@pytest.fixture(scope="session")
def awkward_fixes():
    """Simulated sheep with names that would be markup, mathematics or formulas, and a few faults."""
    fixes, _ = generated(sizes=(2, 3, 4), groups=(4,), duration=1200)
    fixes = fixes.drop(fixes.query("group == 'n2-2' and id == 'a1' and 500 <= time < 560").index)
    fixes = pd.concat([fixes, fixes.query("group == 'n2-1' and id == 'a2' and time < 7")])
    return fixes.replace({"group": GROUPS, "id": IDS})


@pytest.fixture(scope="session")
def results(folder, awkward_fixes):
    """A whole run, with one group and the last event left out."""
    given = {"input": {"simulated": True, "leave_out": {"n3-4": REASON}}, "seed": 7, "checks": {"cuts": True}}
    run(folder, STUDY, awkward_fixes, ANALYSIS[:4], **given)
    event = pd.read_csv(folder / "data/processed" / STUDY / "events.csv")["name"].iloc[-1]
    return run(folder, STUDY, awkward_fixes, events={"exclude": {event: REASON}}, **given)


@pytest.fixture(scope="session")
def motionless(folder):
    """A group that never moves, not marked as simulated."""
    fixes, _ = generated(sizes=(3,), groups=(1,), duration=200)
    return run(folder, "still", fixes.assign(x=fixes["id"].str[1].astype(float), y=0.0))


@pytest.fixture(scope="session")
def dated(results):
    """The findings, as if recorded from 00:50 UTC on the night that Paris put its clocks forward at 01:00."""
    findings = findings_of(results, Settled)
    findings.steps["quality"]["time_zone"] = "Europe/Paris"
    for group in findings.steps["quality"]["groups"]:
        group["zero"] = pd.Timestamp("2025-03-30 00:50Z").timestamp()
    return findings


@pytest.fixture(scope="session")
def dated_page(dated, tmp_path_factory):
    """With no figures, so that it opens quickly."""
    folder = tmp_path_factory.mktemp("dated")
    write_report(dated, [], folder / "tables", folder / "report.html")
    return folder / "report.html"


@pytest.fixture(scope="session")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("needs chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program, args=_FLAGS.split())
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    """Opens a page, and fails the test if the page complains or asks for anything but itself."""
    context, faults = browser.new_context(offline=True, has_touch=True), []

    def open_page(path, width=1280, height=800, hash=""):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": height})
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))
        page.goto(path.as_uri() + hash)
        page.wait_for_selector("#player[aria-busy=false], #table-studies")
        return page

    yield open_page
    context.close()
    assert faults == []
