"""The less usual exports of devices: with no header, in fixed columns, or with a date only now and then."""

import numpy as np
import pandas as pd
import pytest

from stopgo.errors import InputError
from stopgo.settings import load_settings
from tests.readers.formats.test_devices import EARTH, HERD, sentence
from tests.readers.herd import assert_same_herd, read, read_text, tidy

START = EARTH.stamp[0].tz_localize("UTC")


@pytest.mark.parametrize("pattern", ["%d/%m/%Y,%T", "%F\t%T"])
def test_axy_treks_text(pattern, tmp_path):
    for name, own in EARTH.groupby("id"):
        lines = [
            f"{f.stamp:{pattern}}\t{f.lat:.8f}\t{f.lon:.8f}\t120\t0.4\t7\t1.2\t35" for f in own.itertuples()
        ]
        message = f"{START:{pattern}}\tBattery 3.9 V"
        (tmp_path / f"ewe{name}.txt").write_text("\r\n".join([message, *lines[:50], message, *lines[50:]]))
    result = tidy(tmp_path)
    assert_same_herd(result, HERD)
    assert (result.table.timestamp[0], result.quality["warnings"]) == (START, [])


def test_any_other_table_without_a_header_is_told_so(tmp_path):
    with pytest.raises(InputError, match="it has no header"):
        read_text(tmp_path, EARTH.to_csv(header=False, index=False))


def vectronic(clocks):
    columns = {"No": HERD.index, "CollarID": "50" + HERD.id}
    for clock in clocks:
        moments = EARTH.stamp + pd.Timedelta(hours={"UTC": 0, "LMT": 2, "SCTS": 30}[clock])
        columns |= {f"{clock} Date": moments.dt.strftime("%d.%m.%Y"), f"{clock} Time": moments.dt.time}
    columns |= {"Origin": np.where(HERD.time % 3, "", "Collar"), "Latitude [°]": EARTH.lat.round(8)}
    return pd.DataFrame(columns | {"Longitude [°]": EARTH.lon.round(8), "FixType": "val. GPS-3D"})


@pytest.mark.parametrize("pad", [str.rjust, str.ljust])
def test_columns_of_fixed_width(pad, tmp_path):
    table = vectronic(["UTC", "LMT"])
    rows = [table.columns, *table.astype(str).to_numpy()]
    (tmp_path / "gps.txt").write_text("\n".join("".join(pad(c, 16) for c in row) for row in rows), "utf-8")
    result = tidy(tmp_path)
    assert_same_herd(result, HERD)
    assert (result.table.timestamp[0], result.quality["warnings"]) == (START, [])


def test_vectronics_local_time_and_never_the_time_of_receipt():
    result = tidy(vectronic(["SCTS", "LMT"]), time_zone="Europe/Paris")
    assert_same_herd(result, HERD)
    assert result.table.timestamp[0] == START


@pytest.mark.parametrize("dated", [[0], [60], [0, 30], []])
def test_nmea_runs_on_for_days_from_one_date(dated, tmp_path):
    moments = pd.date_range("2021-05-23 06:00", periods=70, freq="h")
    text = ""
    for number, moment in enumerate(moments):
        text += sentence(f"GPZDA,{moment:%H%M%S,%d,%m,%Y},00,00") * (number in dated)
        text += sentence(f"GPGGA,{moment:%H%M%S},4500.0000,N,00500.{number:04},E,1,08")
        text += sentence("GPGGA,000012,,,,,0,00") * (number == 5)  # switched on anew, with no time yet
    table = read_text(tmp_path, text, "ewe.log").table.query("fault == 0")
    zero = pd.Timestamp("1970" if dated else "2021-05-23")
    assert list(table.time) == list((moments - zero).total_seconds())


def test_ethovision_3_asks_for_its_unit_and_keeps_trials_apart(tmp_path):
    def write(trial):
        for name, own in HERD.groupby("id"):
            head = f"Track file,track_0000{trial}.trk\nObject,{name}\nSamples,100\nTrial,{trial},\n"
            rows = pd.DataFrame(
                {"Sample no.": range(100), "Time": own.time, "X": 100 * own.x, "Y": 100 * own.y}
            )
            (tmp_path / f"track{trial}{name}.csv").write_text(head + rows.to_csv(index=False))

    write(1)
    with pytest.raises(InputError, match=r"EthoVision.*input\.unit"):
        read(tmp_path)
    assert_same_herd(tidy(tmp_path, unit="cm"), HERD)
    write(2)
    assert list(read(tmp_path, unit="cm").table.groupby("group").id.nunique()) == [4, 4]


def misleading(shared, name):
    folder = shared / "data/misleading" / name
    return tidy(folder, **load_settings(folder).input.model_dump(exclude_unset=True))


@pytest.mark.parametrize(
    ("name", "animals", "fixes", "interval"),
    [
        ("animalta-120-frames", 3, 1800, 1 / 120),
        ("nwb-file-per-animal", 3, 1800, 0.04),
        ("nmea-one-date", 1, 1200, 60),
        ("axy-trek-txt", 2, 240, 1),
        ("vectronic-fixed-width", 1, 120, 1),
        ("vectronic-local-time-only", 1, 120, 1),
        ("third-axis", 8, 19200, 1),
    ],
)
def test_the_shared_exports_are_read_whole(shared, name, animals, fixes, interval):
    [group] = misleading(shared, name).quality["groups"]
    assert (len(group["animals"]), group["fixes"], group["bouts"]) == (animals, fixes, 1)
    assert group["interval"] == pytest.approx(interval)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("sleap-untracked-h5", "slots"),
        ("movement-frames", "input.frame_rate"),
        ("ethovision-3", "input.unit"),
    ],
)
def test_the_shared_exports_that_leave_something_open(shared, name, cause):
    with pytest.raises(InputError, match=cause):
        misleading(shared, name)
