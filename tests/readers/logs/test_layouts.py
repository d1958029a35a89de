"""One log gives the same bouts, however it is laid out."""

import re

import pandas as pd
import pytest

from stopgo.errors import InputError
from tests.readers.barn import (
    MIDNIGHT,
    as_scanned,
    assert_same_bouts,
    barn,
    dated,
    from_text,
    logged,
    rows,
    scans,
)
from tests.readers.herd import faults, warned

BOUTS = barn()
SCANS = scans(BOUTS)
STAMPED = dated(BOUTS)
LASTS = BOUTS.end - BOUTS.start
WIDE = SCANS.pivot(index="time", columns="id", values="behaviour").reset_index()
CHANGED = SCANS.behaviour != SCANS.groupby("id").behaviour.shift()


def clock(stamps, late=0):
    return (stamps + pd.Timedelta(hours=late)).dt.strftime("%H:%M:%S")


BOUT_LAYOUTS = {
    "plain": BOUTS,
    "dates": STAMPED,
    "shuffled": STAMPED.sample(frac=1, random_state=1),
    "feed bins": STAMPED.set_axis(["Cow", "Activity", "Start time", "End time"], axis=1),
    "numbered rows": BOUTS.rename(columns={"id": "CowID", "end": "Stop"}).assign(ID=range(len(BOUTS))),
    "durations": BOUTS.drop(columns="end")
    .set_axis(["subject", "behavior", "time"], axis=1)
    .assign(duration=LASTS),
    "dates and durations": STAMPED.drop(columns="end").assign(duration=pd.to_timedelta(LASTS, unit="s")),
    "minutes": STAMPED.drop(columns="end").assign(duration_min=LASTS / 60),
    "minutes, unsaid": STAMPED.drop(columns="end").assign(duration=LASTS / 60),
    "hours:minutes:seconds": STAMPED.drop(columns="end").assign(
        duration=clock(dated(BOUTS.assign(time=LASTS)).time)
    ),
    "ends and durations": BOUTS.drop(columns="start").assign(duration=LASTS),
    "a night's clock": BOUTS.assign(start=clock(STAMPED.start, 20), end=clock(STAMPED.end, 20)),
    "one date for both": BOUTS.assign(
        date=(STAMPED.start + pd.Timedelta(hours=20)).dt.strftime("%d/%m/%Y"),
        start=clock(STAMPED.start, 20),
        end=clock(STAMPED.end, 20),
    ),
    "starts and stops": BOUTS.melt(["id", "behaviour"], var_name="status", value_name="time"),
    "The Observer": pd.concat(
        [
            BOUTS.assign(Time=BOUTS.start, Duration=LASTS, Event_Type="State start"),
            BOUTS.assign(Time=BOUTS.end, Duration=0, Event_Type="State stop"),
        ]
    ).drop(columns=["start", "end"]),
    "changes": pd.concat([BOUTS, BOUTS.groupby("id").tail(1).assign(start=BOUTS.end.max(), behaviour="NA")])
    .drop(columns="end")
    .rename(columns={"start": "time"}),
}
SCAN_LAYOUTS = {
    "long": SCANS,
    "dates": dated(SCANS).sample(frac=1, random_state=1),
    "a column for each animal": dated(WIDE),
    "suffixes": WIDE.rename(columns=lambda name: name.replace("cow", "state_cow")),
    "a column for each behaviour": pd.get_dummies(
        SCANS, columns=["behaviour"], prefix="", prefix_sep="", dtype=int
    ),
    "minutes": SCANS.assign(time=SCANS.time / 60).rename(columns={"time": "Minute"}),
    "blank until it changes": SCANS.assign(behaviour=SCANS.behaviour.where(CHANGED)),
}


def given(table, form, folder):
    if form == "frame":
        return table
    table.to_csv(folder / "log.csv", index=False)
    return folder


def in_both_forms(layouts):
    """Each as a file, and those whose types matter as a data frame too."""
    return [(name, "file") for name in layouts] + [
        (name, "frame") for name in layouts if re.search("date|column", name)
    ]


@pytest.mark.parametrize(("layout", "form"), in_both_forms(BOUT_LAYOUTS))
def test_bouts(layout, form, tmp_path):
    result = logged(given(BOUT_LAYOUTS[layout], form, tmp_path))
    assert_same_bouts(result, BOUTS)
    assert rows(result.seen) == [(f"cow{number}", 0, 43200) for number in (1, 2, 3)]
    assert (result.quality["log"]["scanned"], result.quality["groups"][0]["interval"]) == ([], 1)
    assert not result.quality["warnings"] and not len(result.table)


@pytest.mark.parametrize(("layout", "form"), in_both_forms(SCAN_LAYOUTS))
def test_scans(layout, form, tmp_path):
    result = logged(given(SCAN_LAYOUTS[layout], form, tmp_path))
    assert_same_bouts(result, as_scanned(BOUTS))
    assert rows(result.seen) == [(f"cow{number}", 0, 43140) for number in (1, 2, 3)]
    assert (result.quality["log"]["scanned"], result.quality["groups"][0]["interval"]) == (["all"], 60)
    assert not result.quality["warnings"]


@pytest.mark.parametrize("name", ["log.parquet", "log.xlsx", "log.csv.gz", "log.zip"])
def test_kinds_of_file(name, tmp_path):
    write = {".parquet": STAMPED.to_parquet, ".xlsx": STAMPED.to_excel}.get(name[3:], STAMPED.to_csv)
    write(tmp_path / name, index=False)
    result = logged(tmp_path, time_zone="Europe/Paris")
    assert_same_bouts(result, BOUTS)
    assert result.quality["groups"][0]["zero"] == MIDNIGHT.timestamp() - 3600


def test_a_subfolder_is_a_group_and_a_file_an_animal(tmp_path):
    for name, own in BOUTS.groupby("id"):
        folder = tmp_path / ("pen2" if name == "cow3" else "pen1")
        folder.mkdir(exist_ok=True)
        own.drop(columns="id").to_csv(folder / f"{name}.csv", index=False, sep=";", decimal=",")
    result = logged(tmp_path)
    assert_same_bouts(result, BOUTS)
    assert [group["animals"] for group in result.quality["groups"]] == [["cow1", "cow2"], ["cow3"]]
    result = logged(tmp_path, leave_out={"pen2": "flooded"}, leave_out_animals={"cow1": "lame"})
    assert_same_bouts(result, BOUTS[BOUTS.id == "cow2"])


def test_films_whose_clocks_each_start_at_nought_are_groups():
    films = pd.concat([BOUTS.assign(video="a"), barn(seed=1).assign(video="b")])
    assert [group["name"] for group in logged(films).quality["groups"]] == ["a", "b"]
    assert [group["name"] for group in logged(films.assign(pen="p")).quality["groups"]] == ["p/a", "p/b"]


def test_other_headers_are_named():
    table = BOUTS.set_axis(["Wer", "Was", "Von", "Bis"], axis=1)
    assert_same_bouts(
        logged(table, columns={"id": "Wer", "behaviour": "Was", "start": "Von", "end": "Bis"}), BOUTS
    )


def test_epochs_with_two_edges_are_scans():
    result = logged(SCANS.rename(columns={"time": "start"}).assign(end=SCANS.time + 60))
    later = as_scanned(BOUTS)
    assert_same_bouts(result, later.assign(start=later.start + 30, end=later.end + 30))
    assert result.quality["log"]["scanned"] == ["all"]


def test_a_wide_row_at_each_change():
    changes = BOUTS.pivot(index="start", columns="id", values="behaviour").ffill().rename_axis("time")
    inner = BOUTS[BOUTS.end < changes.index.max()]
    assert set(rows(inner.assign(group=0))) <= set(rows(logged(changes).log))


def test_columns_of_behaviours_may_hold_at_once(tmp_path):
    text = "id,time,lying,ruminating|a,0,0,0|a,10,1,0|a,20,1,1|a,30,0,1|a,40,0,0|a,50,,0|a,60,1,0|a,70,1,0"
    result = from_text(tmp_path, text)
    assert rows(result.log) == [("a", "lying", 5, 25), ("a", "ruminating", 15, 35), ("a", "lying", 60, 70)]
    assert rows(result.seen) == [("a", 0, 40), ("a", 60, 70)]


def test_a_trait_and_a_total_are_no_behaviour():
    table = SCAN_LAYOUTS["a column for each behaviour"].assign(pregnant=SCANS.id == "cow1")
    total = pd.DataFrame([{"id": "Total", "feeding": 500, "lying": 600, "standing": 700, "pregnant": True}])
    assert_same_bouts(logged(pd.concat([table, total])), as_scanned(BOUTS))


def test_a_scan_sheet(tmp_path):
    text = "Day,Time,Sky,Ann,Cat|1,09:00:00,sun,G,R|1,09:05:00,sun,R,R|2,09:00:00,fog,R,G|2,09:05:00,sun,R,G"
    result = from_text(tmp_path, text)
    assert rows(result.log[result.log.group == "1"]) == [
        ("Ann", "G", 0, 150),
        ("Ann", "R", 150, 300),
        ("Cat", "R", 0, 300),
    ]
    assert warned(result, "'Sky' is unlike the animals' columns")


def test_noughts_and_ones_under_names_are_animals(tmp_path):
    text = "time,Ann,Bea|0,0,1|10,1,1|20,1,0"
    assert rows(from_text(tmp_path, text).log) == [("Ann", "active", 5, 20), ("Bea", "active", 0, 15)]
    assert rows(from_text(tmp_path, text, wide="behaviours").log) == [
        ("log", "Bea", 0, 15),
        ("log", "Ann", 5, 20),
    ]


def test_a_record_that_runs_on_settles_day_and_month(tmp_path):
    text = "id,behaviour,start,end|a,lie,03.04.2025 23:00,{0} 01:00|a,eat,{0} 01:00,{0} 02:00"
    for second, first_day in (("04.04.2025", "2025-04-03"), ("03.05.2025", "2025-03-04")):
        zero = from_text(tmp_path, text.format(second)).quality["groups"][0]["zero"]
        assert zero == pd.Timestamp(f"{first_day} 23:00").timestamp()


def test_side_tables_in_the_folder_are_passed_over(tmp_path):
    STAMPED.to_csv(tmp_path / "log.csv", index=False)
    (tmp_path / "ties.csv").write_text("from,to,kin\ncow1,cow2,1\n")
    (tmp_path / "weather.csv").write_text("time,rain,wind\n0,1,5\n60,0,4\n")
    (tmp_path / "tagged.csv").write_text("id,start,end\ncow1,2025-03-01 10:00,2025-04-01 10:00\n")
    result = logged(tmp_path)
    assert_same_bouts(result, BOUTS)
    assert [file["file"] for file in result.quality["files"] if file["format"] != "not read"] == ["log.csv"]
    assert warned(result, "tagged.csv was passed over")


def test_headers_again_and_blank_rows_are_no_bouts(tmp_path):
    result = from_text(tmp_path, "id,behaviour,start,end|a,lie,0,5|,,,|id,behaviour,start,end|a,eat,5,9")
    assert rows(result.log) == [("a", "lie", 0, 5), ("a", "eat", 5, 9)]
    assert list(faults(result)) == []


@pytest.mark.parametrize(
    ("table", "settings", "cause"),
    [
        (BOUTS.rename(columns={"id": "Wer"}), {}, "overlaps.*input.columns.id"),
        (SCANS.rename(columns={"id": "Wer"}), {}, "for the same time.*input.columns.id"),
        (BOUTS.rename(columns={"behaviour": "Was"}), {}, "input.columns.behaviour"),
        (BOUTS.rename(columns={"start": "end", "end": "start"}), {}, "ends before it starts.*columns.start"),
        (BOUTS[["id", "behaviour"]], {}, "no column of times"),
        (BOUTS, {"columns": {"end": "Bis"}}, "no column 'Bis'"),
        (BOUTS, {"columns": {"id": "Wer"}}, "no column 'Wer'"),
        (BOUTS, {"read_as": "tracks"}, "no columns of x and y"),
        (SCANS, {"columns": {"x": "Est", "y": "Nord"}}, "no columns of the pair"),
        (STAMPED.assign(end=LASTS), {}, "not written alike"),
        (BOUTS.drop(columns="end").assign(duration="1:30"), {}, "input.duration_unit"),
        (SCANS.assign(behaviour=[f"b{row}" for row in SCANS.index]), {}, "the limit is 200"),
        (
            SCANS.assign(time=SCANS.time + SCANS.index**2 % 59).sample(200, random_state=0),
            {},
            "input.rows",
        ),
        (BOUTS.assign(start=45733 + BOUTS.start / 86400, end=45733 + BOUTS.end / 86400), {}, "like days"),
        (BOUTS, {"cues": ["bark"]}, "input.cues names 'bark'"),
    ],
)
@pytest.mark.parametrize("form", ["frame", "file"])
def test_what_is_in_doubt_is_refused(table, settings, cause, form, tmp_path):
    with pytest.raises(InputError, match=cause):
        logged(given(table, form, tmp_path), **settings)
