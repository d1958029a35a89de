"""Frames are never seconds, slots are never animals, ratings count and a body is one, in any format."""

import h5py
import numpy as np
import pandas as pd
import pytest

from stopgo.errors import InputError
from tests.readers.herd import assert_same_herd, faults, herd, read, tidy, warned
from tests.readers.writers import plain

HERD = plain(herd(seconds=200))
XY = HERD[["x", "y"]].to_numpy().reshape(200, 4, 2)
IN_METRES = {"frame_rate": 1, "scale": 1}


def as_rows(points, scores):
    """`points` has, for each body part, frames by animals by x and y."""
    tables = []
    for part, xy in points.items():
        frame, animal = np.indices(xy.shape[:2]).reshape(2, -1)
        columns = {"frame": frame, "id": animal + 1, "keypoint": part, "confidence": scores[part].ravel()}
        tables.append(pd.DataFrame(columns | dict(zip("xyz", xy.reshape(len(frame), -1).T, strict=False))))
    return pd.concat(tables, ignore_index=True)


def axes_of(rows):
    return [axis for axis in "xyz" if axis in rows]


def keypoint_rows(folder, points, scores):
    as_rows(points, scores).sample(frac=1, random_state=0).to_csv(folder / "film.csv", index=False)


def wide_table(folder, points, scores):
    rows = as_rows(points, scores)
    table = rows.pivot(index="frame", columns=["id", "keypoint"], values=[*axes_of(rows), "confidence"])
    table.columns = [f"ewe{animal}_{part}_{value}" for value, animal, part in table.columns]
    table.to_csv(folder / "film.csv")


def parts_in_ids(folder, points, scores):
    rows = as_rows(points, scores)
    rows["id"] = "ewe" + rows.id.astype(str) + "_" + rows.pop("keypoint")
    rows.to_csv(folder / "film.csv", index=False)


def movement_csv(folder, points, scores):
    rows = as_rows(points, scores).rename(columns={"frame": "time", "id": "individuals"})
    keys = ["time", "keypoint", "individuals", "confidence"]
    rows.melt(keys, axes_of(rows), "space", "position").to_csv(folder / "film.csv", index=False)


def sleap_csv(folder, points, scores):
    rows = as_rows(points, scores).rename(
        columns={"frame": "frame_idx", "id": "track", "confidence": "score"}
    )
    table = rows.pivot(index=["track", "frame_idx"], columns="keypoint")
    table.columns = [f"{part}.{value}" for value, part in table.columns]
    table.assign(**{"instance.score": 0.9}).to_csv(folder / "film.csv")


def deeplabcut(folder, points, scores):
    rows = as_rows(points, scores).rename(columns={"confidence": "likelihood"}).assign(scorer="DLC")
    table = rows.pivot(index="frame", columns=["scorer", "id", "keypoint"]).reorder_levels(
        [1, 2, 3, 0], axis=1
    )
    table.columns.names = ["scorer", "individuals", "bodyparts", "coords"]
    table.rename_axis(None).to_csv(folder / "filmDLC.csv")


def sleap_hdf(folder, points, scores):
    with h5py.File(folder / "film.h5", "w") as file:
        file["tracks"] = np.stack(list(points.values())).transpose(2, 3, 0, 1)
        file["point_scores"] = np.stack(list(scores.values())).transpose(2, 0, 1)
        file["track_names"] = [str(animal + 1) for animal in range(len(file["tracks"]))]
        file["node_names"] = list(points)


def nwb_files(folder, points, scores, session="2024-05-31T14:30:0{}"):
    for animal in range(next(iter(points.values())).shape[1]):
        with h5py.File(folder / f"{session[:10]}_ewe{animal + 1}.nwb", "w") as file:
            file.attrs["nwb_version"], file["session_start_time"] = "2.9.0", session.format(animal)
            track = file.create_group("processing/behavior/PoseEstimation")
            track.attrs["neurodata_type"] = "PoseEstimation"
            for part, xy in points.items():
                track[f"{part}/data"], track[f"{part}/timestamps"] = xy[:, animal], np.arange(len(xy))
                track[f"{part}/confidence"] = scores[part][:, animal]


FORMATS = [keypoint_rows, wide_table, parts_in_ids, movement_csv, sleap_csv, deeplabcut, sleap_hdf, nwb_files]


@pytest.fixture(params=FORMATS)
def film(request, tmp_path):
    def write(points, **scores):
        scores = {part: scores.get(part, 0.9) * np.ones(xy.shape[:2]) for part, xy in points.items()}
        request.param(tmp_path, points, scores)
        return tmp_path

    return write


def in_slots(xy, seed=1000):
    order = np.random.default_rng(seed).permuted(np.tile(np.arange(xy.shape[1]), (len(xy), 1)), axis=1)
    return np.take_along_axis(xy, order[..., None], axis=1)


def as_table(xy, interval=1):
    frame, animal = np.indices(xy.shape[:2]).reshape(2, -1)
    x, y = xy.reshape(-1, 2).T
    return pd.DataFrame({"time": interval * frame, "id": animal, "x": x, "y": y})


def test_slots_are_refused(film):
    with pytest.raises(InputError, match=r"slots.*identity step"):
        read(film({"back": in_slots(XY)}), **IN_METRES)


@pytest.mark.parametrize("size", [2, 3, 30])
def test_slots_that_fill_from_the_first_are_refused_among_good_groups(size):
    xy = herd(1000, size, 300)[["x", "y"]].to_numpy().reshape(300, size, 2)
    slots = in_slots(xy)
    slots[np.random.default_rng(1000).random(300) < 0.1, -1] = np.nan
    table = pd.concat([as_table(xy).assign(group="a"), as_table(slots).assign(group="b")])
    with pytest.raises(InputError, match="group 'b'"):
        read(table)
    assert list(read(table, leave_out={"b": "untracked"}).table.group.unique()) == ["a"]


@pytest.mark.parametrize("size", [2, 5])
def test_slots_that_are_filled_from_left_to_right_are_refused(size):
    rng = np.random.default_rng(1000)
    xy = 50 + 40 * np.sin(np.arange(3000)[:, None, None] / rng.uniform(50, 150, (size, 2)))
    assert read(as_table(xy)).warnings == []
    with pytest.raises(InputError, match="keep the order of an axis"):
        read(as_table(np.take_along_axis(xy, np.argsort(xy[..., :1], axis=1), axis=1)))


@pytest.mark.parametrize("size", [2, 3, 40])
@pytest.mark.parametrize(
    "kind", ["sparse fixes", "in a tube", "at feeders", "single file", "circling", "rare swaps"]
)
def test_animals_that_change_places_are_no_slots(kind, size):
    rng = np.random.default_rng(1000)
    xy = rng.uniform(0, 30, (600, size, 2))
    if kind == "in a tube":
        xy[..., 1] = 1
    elif kind == "at feeders":
        xy = rng.uniform(0, 30, (size, 2))[rng.integers(size, size=(600, size))]
    elif kind == "single file":  # each treads where the one before it was
        xy = xy / 3000 + (np.arange(600)[:, None] - np.arange(size))[..., None]
    elif kind == "circling":  # half a turn of a dish between fixes
        angle = np.pi * np.arange(600)[:, None] + 0.02 * np.arange(size)
        xy = xy / 3000 + 50 * np.stack([np.cos(angle), np.sin(angle)], axis=2)
    elif kind == "rare swaps":
        xy = xy / 3000 + 5 * np.arange(size)[:, None]
        xy = np.where((np.arange(600) // 30 % 2 == 1)[:, None, None], xy[:, ::-1], xy)
    assert len(read(as_table(xy)).table) == 600 * size


def test_the_part_that_is_trusted_stands_for_the_animal_and_its_doubtful_points_are_unknown(film):
    back = np.full((200, 4), 0.9)
    back[100:120, 1] = 0.1
    result = tidy(film({"body": XY + 0.3, "head": XY}, body=0.3, head=back), **IN_METRES)
    assert list(faults(result).values()) == [{"flagged": 20, "long_gap": 1}]
    assert result.table.x[5] - result.table.x[0] == pytest.approx(HERD.x[5] - HERD.x[0])
    assert any("body part: head" in note for note in result.quality["files"][0]["notes"])
    assert not warned(result, "wanders")


def test_a_plain_tables_confidence_counts_unless_it_says_nothing_of_the_points():
    rng = np.random.default_rng(1000)
    lost = (HERD.id == "2") & HERD.time.between(30, 49)
    for name, scale in (("confidence", 1), ("Likelihood (%)", 100)):
        rated = HERD.assign(**{name: scale * np.where(lost, 0.1, 0.9)})
        assert faults(tidy(rated)) == {"2": {"flagged": 20, "long_gap": 1}}
    rating = rng.random(len(HERD))
    kept = tidy(HERD.assign(confidence=rating))
    assert_same_herd(kept, HERD)
    assert warned(kept, "input.min_likelihood")
    told = read(HERD.assign(confidence=rating), min_likelihood=0.5)
    assert list(told.table.fault > 0) == list(rating < 0.5)
    astray = HERD.assign(confidence=rating, x=HERD.x + (rating < 0.6) * rng.normal(0, 1, len(HERD)))
    assert list(read(astray).table.fault > 0) == list(rating < 0.6)


@pytest.mark.parametrize("other", [{"confidence": 0}, {"confidence": "high"}, {"score": 0.2}])
def test_what_is_no_rating_flags_nothing(other):
    result = tidy(HERD.assign(**other))
    assert (faults(result), result.quality["warnings"]) == ({}, [])


def test_parts_that_wander_apart_get_a_warning(film):
    rng = np.random.default_rng(1000)
    phase = np.arange(400)[:, None, None] / rng.uniform(10, 30, (2, 1, 2, 2))
    head, tail = 50 + 20 * np.sin(phase + rng.uniform(0, 6, (2, 1, 2, 2)))
    folder = film({"head": head, "tail": tail})
    assert warned(read(folder, **IN_METRES), "wanders far from")
    assert not warned(read(folder, **IN_METRES, body_part="head"), "wanders")


@pytest.mark.parametrize("write", [keypoint_rows, sleap_csv, deeplabcut, sleap_hdf, nwb_files])
def test_animals_that_were_tracked_as_the_parts_of_one(write, tmp_path):
    points = {f"ewe{animal + 1}": XY[:, [animal]] for animal in range(4)}
    write(tmp_path, points, dict.fromkeys(points, np.ones((200, 1))))
    assert warned(read(tmp_path, **IN_METRES), "input.body_part to none")
    result = tidy(tmp_path, **IN_METRES, body_part="none")
    assert_same_herd(result, HERD)
    assert result.quality["warnings"] == []


def test_a_body_that_turns_on_the_spot_is_one(film):
    angle = np.arange(400)[:, None] / [20, 31]
    heading = np.stack([np.cos(angle), np.sin(angle)], axis=2)
    centre = np.array([[10, 10], [20, 10]]) + 0 * heading
    assert not warned(
        read(film({"head": centre + heading, "tail": centre - heading}), **IN_METRES), "wanders"
    )


@pytest.mark.parametrize(
    ("pattern", "parts"),
    [
        ("{}_Arena0_Ind{}_{}", ("part0", "part1")),
        ("{}_Arena0_Ind{}_{}", ("0", "1")),
        ("{}_ewe{}_{}", ("kp1", "kp2")),
        ("{}_ewe{}_{}", ("leftFrontPaw", "tailStart")),
    ],
)
def test_spellings_of_parts(pattern, parts):
    columns = {
        pattern.format(axis, animal + 1, part): XY[:, animal, k] + offset
        for animal in range(4)
        for part, offset in zip(parts, (0, 0.3), strict=True)
        for k, axis in enumerate("XY")
    }
    assert_same_herd(tidy(pd.DataFrame({"Frame": range(200), "Time": range(200)} | columns), unit="m"), HERD)


def test_pairs_of_unknown_names_that_move_as_one_body_get_a_warning():
    def table(second):
        points = {"a": XY[:, :2], "b": second}
        columns = {
            f"{axis}_ewe{animal}_{part}": xy[:, animal, k]
            for part, xy in points.items()
            for animal in range(2)
            for k, axis in enumerate("xy")
        }
        return pd.DataFrame({"time": range(200)} | columns)

    assert warned(read(table(XY[:, :2] + 0.3)), "as parts of one body do")
    assert read(table(XY[:, 2:])).warnings == read(table(XY[:, :2] + 0.3), body_part="none").warnings == []


FILMED = plain(herd(seconds=100, interval=0.04, noise=0.002))
COUNTED = FILMED.assign(time=(25 * FILMED.time).round().astype(int))


def test_a_count_of_frames_beside_poses_asks_for_the_rate():
    poses = COUNTED.assign(confidence=0.9)
    with pytest.raises(InputError, match=r"faster than 0\.04\d? m/s.*input\.frame_rate"):
        read(poses, scale=1)
    result = tidy(poses, scale=1, frame_rate=25)
    assert_same_herd(result, FILMED)
    assert result.quality["warnings"] == read(poses, scale=1, time_unit="s").warnings == []


@pytest.mark.parametrize(
    ("table", "settings"),
    [
        (COUNTED, {"scale": 1}),
        (COUNTED.assign(keypoint="back"), {}),
        (COUNTED[::21], {"scale": 1}),
        (COUNTED.assign(frame=COUNTED.time), {"unit": "m"}),
    ],
)
def test_a_likely_count_of_frames_gets_a_warning(table, settings):
    assert warned(read(table, **settings), "If they count frames")


def test_whole_seconds_need_no_setting_and_get_no_warning():
    whole = HERD.astype({"time": int}).assign(group="pen")
    ants = whole.assign(x=whole.x / 100, y=whole.y / 100)
    assert read(whole).warnings == read(ants).warnings == read(whole, scale=1).warnings == []


def test_movements_whole_numbers_are_in_doubt_at_any_speed(tmp_path):
    movement_csv(tmp_path, {"back": XY}, {"back": np.ones((200, 4))})
    assert warned(read(tmp_path, scale=1), "frame rate")
    assert read(tmp_path, scale=1, frame_rate=50).table.time.max() == 199 / 50


@pytest.mark.parametrize(
    ("rate", "digits"), [(120, 2), (240, 2), (60, 2), (30 / 1.001, 2), (25, 0), (7.5, 1)]
)
def test_rounded_times_are_taken_from_their_frames(rate, digits, tmp_path):
    frames = COUNTED.time + 500
    rounded = COUNTED.assign(frame=frames, time=(frames / rate).round(digits))
    rounded.to_csv(tmp_path / "film.csv", index=False)
    for source in (rounded, tmp_path):
        np.testing.assert_allclose(read(source, unit="m").table.time, frames / rate, rtol=1e-12)


def test_a_count_of_rows_or_an_uneven_clock_changes_no_time():
    uneven = HERD.time + (np.sin(HERD.time) / 4).round(2)
    one = HERD[(HERD.id == "1") & (HERD.time != 100)]
    for table in (
        HERD.assign(frame=HERD.index),
        HERD.assign(frame=HERD.time, time=uneven),
        one.assign(frame=range(199)),
    ):
        assert list(read(table).table.time) == list(table.time)


def test_files_of_two_sessions_are_two_groups(tmp_path):
    for session in ("2024-05-30T09:00:0{}", "2024-05-31T09:00:0{}"):
        nwb_files(tmp_path, {"back": XY}, {"back": np.ones((200, 4))}, session)
    table = read(tmp_path, **IN_METRES).table
    assert list(table.groupby("group").id.nunique()) == [4, 4]


def test_y_upward(film):
    height = np.random.default_rng(1000).normal(0.5, 0.02, (200, 4))
    back = np.stack([XY[..., 0], height, XY[..., 1]], axis=2)
    result = tidy(film({"back": back, "head": back + 0.3}), **IN_METRES)
    assert_same_herd(result, HERD)
    assert result.quality["warnings"] == []
