"""Reading the page in headless Chromium: its tables, links and figures, on a screen and on paper."""

import numpy as np
import pandas as pd
import pytest

from stopgo.report import table as tables
from stopgo.report.page import render, saved_tables
from stopgo.report.sorting import orders
from stopgo.report.table import Table
from stopgo.words import number, p_value, span
from tests.report.runs import MARKUP

_COLUMN = "(cells) => cells.filter((cell) => cell.checkVisibility()).map((cell) => cell.textContent)"


def long_table(length):
    """Its greatest weight, and its failing check, are in the last row."""
    weights = [*np.random.default_rng(1).permutation(length - 1).tolist(), length]
    rows = [{"name": f"a{k}", "weight": weight, "verdict": "fits"} for k, weight in enumerate(weights)]
    rows[-1]["name"], rows[99]["verdict"] = MARKUP, "does not fit"
    columns = {"Name": "name", "Time": lambda row: span(row["weight"]), "Verdict": "verdict"}
    return Table("Long", rows, columns, words=("Name", "Verdict"))


def page_of(table, folder):
    nothing = dict.fromkeys(("links", "simulated", "simulated_studies", "logged", "tracked", "figures"), ())
    saved = saved_tables({"studies": table}, False, folder)
    render("comparison.html", folder / "page.html", tables=saved, **nothing | {"links": {}})
    return folder / "page.html"


def column(page, place):
    return page.eval_on_selector_all(f"#table-studies td:nth-child({place})", _COLUMN)


def test_a_long_table_is_sorted_among_all_its_rows_and_cut_short_in_print(visit, tmp_path):
    page = visit(page_of(long_table(480), tmp_path), hash="#table-studies")
    assert "The first 300 of 480 rows are shown" in page.inner_text(".note")
    assert "Cut short" not in page.inner_text(".note")
    page.click("th button:has-text('Time')")
    page.wait_for_selector("th[aria-sort=ascending]")
    assert column(page, 2) == [span(k) for k in range(300)]
    page.click("th button:has-text('Time')")
    page.wait_for_selector("th[aria-sort=descending]")
    assert column(page, 2) == [span(k) for k in (480, *range(478, 179, -1))]
    assert MARKUP in column(page, 1)
    assert page.locator("td *").count() == 0
    page.keyboard.press("Enter")
    page.wait_for_selector("th[aria-sort]", state="detached")
    assert column(page, 1) == [f"a{k}" for k in range(300)]

    page.emulate_media(media="print")
    assert column(page, 1) == [f"a{k}" for k in (*range(10), 99)]
    assert "the first 10 of 480 rows, and any that does not fit" in page.inner_text(".note")


@pytest.mark.parametrize("length", [480, 30_000])  # the second is too large to be in the page as it stands
def test_a_download_is_whole(length, visit, tmp_path):
    page = visit(page_of(long_table(length), tmp_path), hash="#table-studies")
    with page.expect_download() as download:
        page.click("a[download][href]")
    assert download.value.path().read_bytes() == (tmp_path / "studies.csv").read_bytes()
    assert len(pd.read_csv(download.value.path())) == length
    assert (tmp_path / "page.html").stat().st_size < 400_000


def test_a_table_too_large_for_the_page_says_where_it_is_whole(tmp_path, monkeypatch):
    monkeypatch.setattr("stopgo.report.page._LARGEST_CSV", 1000)
    monkeypatch.setattr(tables, "_LARGEST_PACKED", 1000)
    text = page_of(long_table(480), tmp_path).read_text(encoding="utf-8")
    assert "<a download" not in text
    assert "tables/studies.csv" in text and 'analysis.tables["studies"]' in text


@pytest.mark.parametrize(
    ("rising", "words"),
    [
        ([number(value) for value in (-1200, -3, -2e-9, 0, 5e-8, 0.5, 9, 10, 1021, 3e12)], False),
        ([p_value(value) for value in (1e-5, 0.001, 0.04)], False),
        ([span(value) for value in (90, 150, 8000, 300_000)], False),
        (["under 2", "2.0 [1.0, 30]", "11 [9.9, 12]"], False),
        (["07:30", "09:00", "21:30"], False),
        (["2", "10", "a2", "A10", "b"], True),
        ([-1.5, 2, 10], False),
    ],
)
def test_cells_are_sorted_by_what_they_mean_with_empty_ones_last(rising, words):
    values = ["–", *rising[::-1], None]
    up, down = ([values[row] for row in order] for order in orders(values, words))
    assert (up, down) == ([*rising, "–", None], [*rising[::-1], "–", None])


def test_back_returns_from_a_folded_section_and_a_typed_address_unfolds_its_target(dated_page, visit):
    def arrived(target):
        page.wait_for_function(
            "(part) => part.checkVisibility() && Math.abs(part.getBoundingClientRect().top) < 2",
            arg=page.query_selector(target),
        )

    page = visit(dated_page, height=400, hash="#table-leaders")  # a folded table in a folded section
    arrived("#table-leaders")
    assert page.is_visible("#table-leaders table")

    page.evaluate("scrollTo(0, 300)")
    page.locator("nav a[href='#paper']").scroll_into_view_if_needed()
    top = page.evaluate("scrollY")
    assert not page.is_visible("#table-table1")
    page.click("nav a[href='#paper']")
    arrived("#paper")
    assert page.is_visible("#table-table1")
    page.go_back()
    page.wait_for_function("(top) => scrollY === top", arg=top)

    page.goto(dated_page.as_uri() + "#table-groups")
    arrived("#table-groups")
    assert page.is_visible("#table-groups table")


def test_on_a_phone_a_figure_is_enlarged_within_the_page(results, visit):
    page = visit(results / "report.html", width=360, height=640)
    figure = page.locator("#figure-influence-response")

    def width():
        return figure.locator("img").bounding_box()["width"]

    assert width() < 360
    figure.locator("img").tap(position={"x": 300, "y": 50})
    assert width() > 640  # its own 170 mm
    assert figure.locator(".picture").evaluate("(part) => part.scrollLeft") > 300
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    figure.get_by_text("Shrink").tap()
    assert width() < 360
