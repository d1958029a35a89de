"""Loggers and trackers, each in the layout that its writer gives, hold the herd that was put in."""

import operator
from functools import reduce

import h5py
import numpy as np
import pandas as pd
import pytest

from stopgo.errors import InputError
from tests.readers.herd import assert_same_herd, faults, herd, read, read_text, tidy, warned
from tests.readers.writers import VIDEO, on_earth

HERD = herd(seconds=100)
EARTH = on_earth(HERD, lon=-15.76)  # south and west, so that a lost sign shows
PIXELS = HERD.assign(x=HERD.x / VIDEO["scale"], y=HERD.y / VIDEO["scale"], frame=HERD.time.astype(int))
NOISE = np.random.default_rng(0).normal(0, 0.1, (3, len(HERD)))


def stamps(pattern):
    return EARTH.stamp.dt.strftime(pattern)


def file_each(folder, columns, **options):
    for name, own in pd.DataFrame(columns).groupby(HERD.id):
        own.to_csv(folder / f"ewe{name}.csv", index=False, **options)


def sentence(body):
    return f"${body}*{reduce(operator.xor, body.encode()):02X}\r\n"


def minutes(degrees, width, sides):
    whole, part = divmod(abs(degrees), 1)
    return f"{int(whole):0{width}}{60 * part:010.7f},{sides[degrees < 0]}"


def nmea(folder):
    for name, own in EARTH.groupby("id"):
        lines = ["logger 7, firmware 2\r\n"]
        for fix in own.itertuples():
            place = f"{minutes(fix.lat, 2, 'NS')},{minutes(fix.lon, 3, 'EW')}"
            lines += [
                sentence(f"GNGGA,{fix.stamp:%H%M%S}.00,{place},1,08,0.9,120,M,46,M,,"),
                sentence("GPGSA,A,3,01,20,19,13,,,,,,,,,2.4,0.9,2.2"),
                sentence(f"GNRMC,{fix.stamp:%H%M%S}.00,A,{place},0.5,90,{fix.stamp:%d%m%y},,,A"),
            ]
        (folder / f"ewe{name}.log").write_bytes("".join(lines).encode())


def axy_trek(folder):
    fixes = pd.DataFrame({"TagID": "axy" + HERD.id, "Date": stamps("%d.%m.%Y"), "Time": stamps("%T.000")})
    fixes = fixes.assign(X=NOISE[0], Y=NOISE[1], Z=1 + NOISE[2], Activity="Active/Dry")
    between = fixes.assign(Time=stamps("%T.500"))
    fixes = fixes.assign(**{"location-lat": EARTH.lat, "location-lon": EARTH.lon, "satellite-count": 7})
    text = pd.concat([between, fixes]).to_csv(index=False) + "Power off command received.\n"
    (folder / "tags.csv").write_text(text)


def vectronic(folder):
    columns = {"No": HERD.index, "CollarID": "50" + HERD.id}
    for clock, late in (("UTC", 0), ("LMT", 2), ("SCTS", 30)):
        moments = EARTH.stamp + pd.Timedelta(hours=late)
        columns |= {f"{clock}_Date": moments.dt.strftime("%d.%m.%Y"), f"{clock}_Time": moments.dt.time}
    columns |= {"ECEF_X [m]": 5e6 + HERD.y, "ECEF_Y [m]": HERD.x, "Latitude [°]": EARTH.lat}
    columns |= {"Longitude [°]": EARTH.lon, "FixType": "GPS-3D", "AnimalID": "N/A", "GroupID": "N/A"}
    pd.DataFrame(columns).to_csv(folder / "gps.csv", sep=";", decimal=",", encoding="cp1252", index=False)


def ornitela(folder):
    columns = {"device_id": "23" + HERD.id, "UTC_datetime": EARTH.stamp, "UTC_date": stamps("%F")}
    columns |= {"UTC_time": stamps("%T"), "datatype": "GPSS", "satcount": 7, "Latitude": EARTH.lat}
    columns |= {"Longitude": EARTH.lon, "mag_x": NOISE[0], "mag_y": NOISE[1], "acc_x": NOISE[1]}
    fixes = pd.DataFrame(
        columns | {"acc_y": NOISE[2], "UTC_timestamp": stamps("%F %T.000"), "milliseconds": 0}
    )
    sensors = fixes.assign(datatype="SENSORS", UTC_timestamp=stamps("%F %T.500"), milliseconds=500)
    pd.concat([fixes, sensors]).to_csv(folder / "tags.csv", index=False)


def columbus(folder):
    columns = {"INDEX": HERD.index.astype(str) + "\0\0", "TAG": np.where(HERD.time % 10, "T", "C")}
    columns |= {"DATE": stamps("%y%m%d"), "TIME": stamps("%H%M%S")}
    columns |= {"LATITUDE N/S": (-EARTH.lat).map("{:.9f}S".format)}
    file_each(folder, columns | {"LONGITUDE E/W": (-EARTH.lon).map("{:013.9f}W".format), "VOX": "\0" * 9})


def i_gotu(folder):
    columns = {"Date": stamps("%Y/%m/%d"), " Time": stamps(" %T"), " Latitude": EARTH.lat}
    columns |= {" Longitude": EARTH.lon, " Type": -2, " Satelite ID": " -X-- X---"}
    file_each(folder, columns, encoding="utf-16-le")


def trex(folder):
    columns = {"frame": PIXELS.frame, "X#wcentroid (cm)": 100 * HERD.x, "X (cm)": 100 * HERD.x + 9}
    columns |= {"Y#wcentroid (cm)": 100 * HERD.y, "Y (cm)": 100 * HERD.y, "again": PIXELS.frame}
    for name, own in pd.DataFrame(columns | {"timestamp": 1e6 * HERD.time}).groupby(HERD.id):
        own.rename(columns={"again": "frame"}).to_csv(folder / f"tank_id{name}.csv", index=False)
    return {"frame_rate": 1, "unit": "cm"}


def wide(pattern, parts):
    """A pair of columns for each animal and part. Only the part at offset 0 holds the herd."""
    return {
        pattern.format(axis=axis, AXIS=axis.upper(), animal=name, part=part): (
            own[axis] + offset * own.time
        ).values
        for name, own in PIXELS.groupby("id")
        for part, offset in parts.items()
        for axis in "xy"
    }


def idtracker_6(folder):
    table = pd.DataFrame({"time": np.arange(100.0)} | wide("{axis}{animal}", {"": 0}))
    table.to_csv(folder / "trajectories.csv", index=False, float_format="%.3f")
    return {"scale": VIDEO["scale"]}


def idtracker_5(folder):
    for version, offset in (("with_gaps", 2), ("without_gaps", 1), ("validated", 0)):
        (inner := folder / f"{version}_csv").mkdir()
        table = pd.DataFrame({"seconds": np.arange(100.0)} | wide("{axis}{animal}", {"": offset}))
        table.to_csv(inner / "trajectories.csv", index=False)
    return {"scale": VIDEO["scale"]}


def animalta(folder):
    columns = wide("{AXIS}_Arena0_Ind{animal}_{part}", {"Head": 1, "Tail": 0})
    table = pd.DataFrame({"Frame": range(100), "Time": range(100)} | columns)
    table.to_csv(folder / "pen_Coordinates.csv", sep=";", index=False)
    return {"scale": VIDEO["scale"], "body_part": "tail"}


def trackmate(folder):
    head = "LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME\n"
    head += "Label,Spot ID,Track ID,X,Y,Z,T,Frame\n" * 2 + ",,,(mm),(mm),(mm),(sec),\n"
    rows = [
        f"ID{f.Index},{f.Index},{f.id},{1e3 * f.x},{1e3 * f.y},0,{f.time},{25 * f.time}\n"
        for f in HERD.itertuples()
    ]
    (folder / "spots.csv").write_text(head + "".join(rows[::-1]))


def ethovision(folder):
    for name, own in HERD.groupby("id"):
        lines = [
            '"Number of header lines:";"6"',
            '"Trial name";"Trial     1"',
            '"Arena name";"Arena 1"',
            '""',
        ]
        lines += [
            '"Trial time";"Recording time";"X nose";"Y nose";"X center";"Y center"',
            '"s";"s"' + ';"cm"' * 4,
        ]
        lines += [f'{f.time};{f.time + 2};"-";"-";{100 * f.x};{100 * f.y}' for f in own.itertuples()]
        (folder / f"Track-Subject {name}.txt").write_text("\n".join(lines), encoding="utf-16")


def sleap_points(folder):
    back = pd.DataFrame(
        {"frame_idx": PIXELS.frame, "node": "back", "x": PIXELS.x, "y": PIXELS.y, "track": HERD.id}
    )
    table = pd.concat([back.assign(node="head", x=back.x + HERD.time), back]).assign(instance_score=0.9)
    table.to_csv(folder / "pen.csv", index=False)
    return VIDEO


def sleap_frames(folder):
    columns = {"frame_idx": range(100)}
    for slot in range(4):
        own = PIXELS[(PIXELS.id.astype(int) + PIXELS.frame) % 4 == slot]  # another animal in each frame
        fields = {"track": own.id.values, "score": 0.9, "back.x": own.x.values, "back.y": own.y.values}
        columns |= {f"inst{slot}.{key}": values for key, values in fields.items()}
    pd.DataFrame(columns).to_csv(folder / "pen.csv", index=False)
    return VIDEO


def sleap_corrected(folder):
    rows = pd.DataFrame({"track": HERD.id, "frame_idx": PIXELS.frame, "instance.score": 0.9})
    rows = rows.assign(**{"back.x": PIXELS.x, "back.y": PIXELS.y})
    wrong = HERD.time.between(30, 60)
    predicted = rows.assign(**{"back.x": PIXELS.x + 5 * wrong})
    pd.concat([predicted, rows[wrong].assign(**{"instance.score": None})]).to_csv(
        folder / "a.csv", index=False
    )
    return VIDEO


def sleap_nwb(folder):
    with h5py.File(folder / "pen.nwb", "w") as file:
        file.attrs["nwb_version"] = "2.8.0"
        for name, own in PIXELS.groupby("id"):
            track = file.create_group(f"processing/SLEAP_VIDEO_000_pen/track={name}")
            track.attrs["neurodata_type"] = "PoseEstimation"
            track["back/data"], track["back/timestamps"] = own[["x", "y"]].to_numpy(), own.time.to_numpy()
    return VIDEO


def movement(folder):
    back = PIXELS.rename(columns={"id": "individual"}).assign(keypoint="back", confidence=0.9)
    points = pd.concat([back.assign(keypoint="head", x=back.x + back.time, confidence=0.2), back])
    rows = points.melt(["time", "keypoint", "individual", "confidence"], ["x", "y"], "space", "position")
    rows.to_csv(folder / "poses.csv", index=False)
    return {"scale": VIDEO["scale"]}


LOGGERS = [nmea, axy_trek, vectronic, ornitela, columbus, i_gotu]
IN_PIXELS = [
    idtracker_5,
    idtracker_6,
    animalta,
    sleap_points,
    sleap_frames,
    sleap_corrected,
    sleap_nwb,
    movement,
]


@pytest.mark.parametrize("write", [*LOGGERS, *IN_PIXELS, trex, trackmate, ethovision])
def test_the_herd_comes_back(write, tmp_path):
    result = tidy(tmp_path, **write(tmp_path) or {})
    assert_same_herd(result, HERD)
    assert [each for each in result.quality["warnings"] if "frame rate" not in each] == []
    if write in LOGGERS:
        assert result.table.timestamp[0] == EARTH.stamp[0].tz_localize("UTC")


@pytest.mark.parametrize("write", IN_PIXELS)
def test_pixels_are_never_metres(write, tmp_path):
    write(tmp_path)
    with pytest.raises(InputError, match=r"pixels.*input\.scale"):
        read(tmp_path, frame_rate=1)


def test_idtracker_with_a_single_animal(tmp_path):
    text = "time,trajectories1,trajectories2\n0.000,100.000,200.000\n0.040,102.000,200.000\n"
    table = read_text(tmp_path, text, "trajectories.csv", scale=0.5).table
    assert table[["time", "x", "y"]].to_numpy().tolist() == [[0, 50, 100], [0.04, 51, 100]]


def test_nmea_marks_and_damage(tmp_path):
    place = "4500.0000,N,00500.0000,E"
    text = sentence(f"GPRMC,235958,A,{place},0,0,311219,,") + sentence(f"GPRMC,235959,V,{place},0,0,311219,,")
    text += sentence(f"GPGGA,000000,{place},6,00") + sentence(f"GPGLL,{place},000001,A")
    text += sentence(f"GPGGA,000002,{place},1,08").replace("4500", "4600")
    raw = read_text(tmp_path, text, "ewe.nmea")
    assert list(raw.table.time - pd.Timestamp("2020-01-01").timestamp()) == [-2, -1, 0, 1]
    assert list(raw.table.fault > 0) == [False, True, True, False]
    assert warned(raw, "checksum")


@pytest.mark.parametrize(
    ("column", "good", "bad"),
    [
        ("VALID", "SPS", "No fix"),
        ("Fix Status", "3D", "No Sats"),
        ("status", "A", "V"),
        ("fix_type", 3, 1),
        ("valid", True, False),
        ("Satellites", 7, 0),
    ],
)
def test_a_loggers_own_mark_of_no_fix(column, good, bad):
    lost = (HERD.id == "2") & HERD.time.between(30, 49)
    table = HERD.assign(**{column: np.where(lost, bad, good)})
    assert faults(tidy(table)) == {"2": {"flagged": 20, "long_gap": 1}}
    assert_same_herd(tidy(table, columns={"fix": "none"}), HERD)


@pytest.mark.parametrize("column", ["Satellites", "status", "fix"])
def test_a_column_that_is_never_filled_in_marks_nothing(column):
    assert_same_herd(tidy(HERD.assign(**{column: 0})), HERD)
