import datetime as dt

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stopgo.cleaning import clean_fixes
from stopgo.errors import InputError
from tests.readers.herd import read, read_text, warned

MOMENT = dt.datetime(2015, 9, 20, 19, 5, 7, tzinfo=dt.UTC).timestamp()


def times(folder, cells, header="time", name="tracks.csv", **settings):
    text = f"{header};x;y\n" + "".join(f"{cell};{10 + n};20\n" for n, cell in enumerate(cells))
    return read_text(folder, text, name, **settings).table.time.tolist()


@pytest.mark.parametrize(
    "cell",
    [
        "2015-09-20 19:05:07",
        "2015-09-20T19:05:07Z",
        "2015-09-20T19:05:07.000+00:00",
        "2015-09-20 21:05:07+0200",
        "2015-09-20 15:35:07 -03:30",
        "2015-09-21 05:05:07+10",
        "2015/09/20 19:05:07 UTC",
        "20/09/2015 19:05:07",
        "20.9.2015 19:05:07,0",
        "9/20/2015 7:05:07 PM",
        "20-Sep-2015 19:05:07",
        "Sunday, September 20, 2015 7:05:07 p.m.",
        "20 Sep 15 19:05:07",
        "1442775907",
        "1442775907000",
        "1442775907000000",
        "1.442775907e18",
    ],
)
def test_one_instant_however_written(cell, tmp_path):
    assert times(tmp_path, [cell]) == pytest.approx([MOMENT], abs=1e-6)


@pytest.mark.parametrize(
    ("header", "cell", "settings"),
    [
        ("date;time", "2015-09-20;19:05:07", {}),
        ("date;time", "2015-09-20 00:00:00;19:05:07", {}),
        ("date;time", "20150920;19:05:07", {}),
        ("date;time", "42267;19:05:07", {}),
        ("date;time", "2015-09-20;2015-09-20 19:05:07", {}),
        ("date;time", "2015-09-20;190507", {"time_format": "%H%M%S"}),
        ("date;time", "200915;190507", {"time_format": "%d%m%y %H%M%S"}),
        ("date", "2015-09-20 19:05:07", {}),
        ("Year;Month;Day;Hour;Minute;Second", "2015;9;20;19;5;7", {}),
        ("time", "2015-09-20 21:05:07", {"time_zone": "Europe/Paris"}),
        ("Time (UTC)", "2015-09-20 19:05:07", {"time_zone": "Europe/Paris"}),
        ("time", "20150920190507", {"time_format": "%Y%m%d%H%M%S"}),
        ("time", "42267.7952199074", {"time_unit": "d"}),
        ("time", "20/09/15 19:05:07", {"date_order": "dmy"}),
    ],
)
def test_one_instant_in_other_columns(header, cell, settings, tmp_path):
    assert times(tmp_path, [cell], header, **settings) == [MOMENT]


@given(
    st.lists(st.datetimes(dt.datetime(1971, 1, 1), dt.datetime(2090, 1, 1)), min_size=1, max_size=5),
    st.data(),
)
def test_stamps_agree_with_the_standard_library(tmp_path_factory, moments, data):
    zone = dt.timezone(dt.timedelta(minutes=15 * data.draw(st.integers(-48, 56))))
    pattern, order = data.draw(
        st.sampled_from([("%Y-%m-%dT%H:%M:%S.%f%z", None), ("%m/%d/%Y %I:%M:%S.%f %p %z", "mdy")])
    )
    moments = [moment.replace(tzinfo=zone) for moment in moments]
    found = times(tmp_path_factory.mktemp("t"), [m.strftime(pattern) for m in moments], date_order=order)
    assert found == pytest.approx([moment.timestamp() for moment in moments], abs=1e-6)


@pytest.mark.parametrize(
    ("cells", "setting", "value", "span"),
    [
        (["01/02/2020 23:59:59", "02/02/2020 00:00:00"], "date_order", "dmy", 1),
        (["10/09/15 07:00:00", "10/09/15 07:00:01"], "date_order", "ymd", 1),
        (["59:58.5", "59:59.5"], "time_format", "%M:%S.%f", 1),
        (["07:00", "07:01"], "time_format", "%H:%M", 60),
        ([f"{42267.5 + n / 86400:.9f}" for n in range(3)], "time_unit", "d", 2),
        ([f"{0.5 + n / 86400:.9f}" for n in range(3)], "time_unit", "d", 2),
        ([f"7{m:02}{s:02}" for m in range(3) for s in range(60)], "time_format", "%H%M%S", 179),
        (["20150920190507", "20150920190508"], "time_format", "%Y%m%d%H%M%S", 1),
    ],
)
def test_the_ambiguous_is_refused_and_the_named_setting_cures_it(cells, setting, value, span, tmp_path):
    with pytest.raises(InputError, match=rf"tracks\.csv.*input\.{setting}"):
        times(tmp_path, cells)
    assert np.ptp(times(tmp_path, cells, **{setting: value})) == span


def test_plain_seconds_are_left_as_given(tmp_path):
    assert times(tmp_path, range(30, 400)) == list(range(30, 400))
    assert times(tmp_path, [1, 2], "time (min)") == [60, 120]


def test_a_frame_rate_beside_a_time_that_counts_is_not_ignored(tmp_path):
    with pytest.raises(InputError, match=r"input\.columns\.frame"):
        times(tmp_path, [0, 1, 2], frame_rate=4)
    assert times(tmp_path, [0, 1, 2], frame_rate=4, columns={"frame": "time"}) == [0, 0.25, 0.5]
    assert times(tmp_path, [0, 0.25], frame_rate=4) == [0, 0.25]


def test_seconds_beside_several_dates_count_within_each_day(tmp_path):
    assert times(tmp_path, ["2020-01-01;5", "2020-01-01;6"], "date;time") == [5, 6]
    assert np.diff(times(tmp_path, ["2020-01-01;5", "2020-01-02;6"], "date;time")) == [86401]


def test_absurd_years_do_not_stop_the_reading(tmp_path):
    cells = ["0001-01-01 00:00:00", "9999-12-31 23:59:59", *(f"2020-01-01 10:00:{s:02}" for s in range(40))]
    times(tmp_path, cells, time_zone="America/Denver")
    assert len(clean_fixes(read(tmp_path, time_zone="America/Denver")).table) == 40


def test_a_file_of_the_same_kind_settles_the_date_order(tmp_path):
    times(tmp_path, ["13/02/2020 10:00:00"], name="a.csv")
    assert np.diff(times(tmp_path, ["12/02/2020 10:00:00"], name="b.csv")) == [-86400]
    with pytest.raises(InputError, match=r"c\.csv.*date_order"):
        times(tmp_path, ["12/02/2020 10:00:00"], "timestamp", "c.csv")


def test_one_slip_does_not_settle_the_date_order_and_a_wrong_order_is_refused(tmp_path):
    with pytest.raises(InputError, match="date_order"):
        times(tmp_path, ["01/02/2020 10:00:00"] * 50 + ["31/02/2020 10:00:00", "21/02/2020 10:00:00"])
    with pytest.raises(InputError, match="not in the order mdy"):
        times(tmp_path, ["21/02/2020 10:00:00"], date_order="mdy")
    with pytest.raises(InputError, match="other way round"):
        times(tmp_path, ["21/02/2020 10:00:00"] * 9 + ["02/22/2020 10:00:00"] * 5)


def test_midnight(tmp_path):
    assert np.diff(times(tmp_path, ["23:59:59", "00:00:00", "00:00:01"])).tolist() == [1, 1]
    cells = ["2020-01-01 11:59:59 PM", "2020-01-02", "2020-01-02 12:00:01 AM"]
    assert np.diff(times(tmp_path, cells)).tolist() == [1, 1]


AUTUMN = [f"2021-10-31 0{hour}:{minute:02}:00" for hour in (1, 2, 2, 3) for minute in range(60)]


def test_the_repeated_hour_needs_the_zone(tmp_path):
    with pytest.raises(InputError, match=r"line 122.*input\.time_zone"):
        times(tmp_path, AUTUMN)
    assert set(np.diff(times(tmp_path, AUTUMN, time_zone="Europe/Paris"))) == {60}


def test_the_repeated_hour_in_shuffled_rows(tmp_path):
    shuffled = np.random.default_rng(1).permutation(AUTUMN)
    times(tmp_path, shuffled)
    with pytest.raises(InputError, match=r"one hour.*input\.time_zone"):
        clean_fixes(read(tmp_path))
    for cells in (shuffled, sorted(AUTUMN), AUTUMN[:100]):
        with pytest.raises(InputError, match=r"input\.repeated_hour"):
            times(tmp_path, cells, time_zone="Europe/Paris")
    assert np.isnan(times(tmp_path, shuffled, time_zone="Europe/Paris", repeated_hour="drop")).sum() == 120
    one = [
        times(tmp_path, AUTUMN[60:61], time_zone="Europe/Paris", repeated_hour=w) for w in ("first", "second")
    ]
    assert one == [[1635638400], [1635642000]]


@pytest.mark.parametrize("cells", [[f"20/09/2015 07:{n // 60:02}" for n in range(180)], ["1.44187E+09"] * 60])
def test_times_that_a_spreadsheet_cut_short_are_refused(cells, tmp_path):
    times(tmp_path, cells)
    with pytest.raises(InputError, match="cut short, as a spreadsheet"):
        clean_fixes(read(tmp_path))


def test_files_must_share_a_clock(tmp_path):
    times(tmp_path, ["2015-09-20 19:05:07Z"], name="a.csv")
    times(tmp_path, ["2015-09-20 19:05:07"], name="b.csv")
    assert warned(read(tmp_path), "b.csv does not give its time zone")
    with pytest.raises(InputError, match="share no clock"):
        times(tmp_path, [0], name="c.csv")


def test_a_workbooks_own_dates_times_and_durations(tmp_path):
    for header, cells, seconds in [
        (["time"], [dt.datetime(2015, 9, 20, 19, 5, 7, 250_000)], MOMENT + 0.25),
        (["date", "time"], [dt.date(2015, 9, 20), dt.time(19, 5, 7)], MOMENT),
        (["time"], [dt.timedelta(hours=25, seconds=1.5)], 90001.5),
    ]:
        book = openpyxl.Workbook()
        book.active.append([*header, "x", "y"])
        book.active.append([*cells, 1, 2])
        book.create_sheet("Notes").append(["windy"])
        book.save(tmp_path / "ewe.xlsx")
        raw = read(tmp_path)
        assert (raw.table.time[0], raw.table.id[0]) == (seconds, "ewe")
        assert warned(raw, "'Notes'")
