"""How studies are named, told apart, and seen to change."""

import json
import os
from pathlib import Path

import pytest

from stopgo.analysis.names import study_name
from stopgo.errors import InputError
from stopgo.stages.catalogue import load_studies


@pytest.fixture
def herd(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return make(tmp_path / "2023/herd")


def make(folder):
    folder.mkdir(parents=True)
    for name in "ab":
        (folder / f"{name}.csv").write_text(name * 100)
    return folder


def load(*sources, out=Path()):
    return load_studies({"studies": [str(source) for source in sources]}, out)


def test_a_study_is_named_as_the_user_gave_it(herd, monkeypatch):
    Path("flock").symlink_to(herd)
    (herd / "day.1.csv.gz").touch()
    assert study_name(Path("flock")) == "flock"
    assert study_name(herd / "a.csv") == "a"
    assert study_name(herd / "day.1.csv.gz") == "day.1"
    assert study_name(make(herd / "v1.2")) == "v1.2"
    assert study_name(herd / "v1.2/..") == "herd"
    assert study_name(make(herd / "<b>a < b\n")) == "‹b›a < b_"
    monkeypatch.chdir(herd)
    assert study_name(Path()) == "herd"


def test_a_bare_name_is_in_data_raw_and_a_path_is_not(herd):
    make(Path("data/raw/2023"))
    assert load("2023")["2023"].files[0] == Path("data/raw/2023/a.csv")
    assert load("./2023")["2023"].files[0] == Path("2023/herd/a.csv")


@pytest.mark.parametrize("change", ["add", "remove", "rename", "swap"])
def test_the_fingerprint_follows_names_and_contents(herd, change):
    before = load(herd)["herd"].fingerprint()
    os.utime(herd / "a.csv", (0, 0))
    assert load(herd)["herd"].fingerprint() == before
    if change == "add":
        (herd / "c.csv").touch()
    elif change == "remove":
        (herd / "b.csv").unlink()
    elif change == "rename":
        (herd / "b.csv").rename(herd / "c.csv")
    else:
        (herd / "a.csv").write_text("c" * 100)
        os.utime(herd / "a.csv", (0, 0))
    assert load(herd)["herd"].fingerprint() != before


def test_two_studies_of_one_name_are_refused_together(herd):
    with pytest.raises(InputError, match="both be filed under 'herd'"):
        load(herd, make(Path("2024/herd")))


def test_a_namesake_may_not_take_over_results_but_a_moved_study_may(herd):
    Path("data/processed/herd").mkdir(parents=True)
    Path("data/processed/herd/source.json").write_text(json.dumps(str(herd)))
    assert load("2023/herd")["herd"].fault is None
    assert f"belong to another study, {herd}" in load(make(Path("2024/herd")))["herd"].fault
    Path("2023").rename("old")
    assert load("old/herd")["herd"].fault is None


@pytest.mark.parametrize("place", ["results/sheep", "data", "logs", "data/processed/raw/raw"])
def test_outputs_never_land_in_a_study(herd, place):
    with pytest.raises(InputError, match="would mix"):
        load(f"./{make(Path(place))}")


def test_a_broken_link_is_the_fault_of_its_study_alone(herd):
    (herd / "c.csv").symlink_to("nowhere")
    studies = load(herd, make(Path("2023/flock")))
    assert "c.csv: not a file" in studies["herd"].fault
    assert studies["flock"].fault is None


def test_only_large_studies_are_shared_among_jobs(herd, monkeypatch):
    assert load(herd)["herd"].shares == 1
    os.truncate(herd / "a.csv", 600_000_000)
    assert load(herd)["herd"].shares == 3
    monkeypatch.setenv("STOPGO_MEGABYTES_PER_JOB", "0")
    with pytest.raises(InputError, match="STOPGO_MEGABYTES_PER_JOB"):
        load(herd)
