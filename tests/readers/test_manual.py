"""The worked examples in the manual do what it says."""

import re
from pathlib import Path

import pytest

import stopgo
from stopgo.cleaning import clean_fixes
from stopgo.readers import read_study
from stopgo.settings import Settings, load_settings
from tests.readers.herd import herd
from tests.readers.writers import on_earth

DOCS = Path(__file__).parents[2] / "docs"
PAGES = ("guide/tracks.md", "formats.md", "cleaning.md")
MANUAL = "".join((DOCS / name).read_text(encoding="utf-8") for name in PAGES)
# What must be said of each sample. tests/test_docs.py holds the page of samples to what is really printed.
PROMISED = {
    "long-tables": ["Group pen1: 2 animals, 4 fixes kept, a frame every 1 s for 1 s, 1 bout"],
    "other-headers-and-map-grids": [
        "troupeau.csv: table (text with semicolons), 4 rows",
        "  positions: EPSG:32631",
    ],
    "wide-tables": ["Group all: 2 animals, 4 fixes kept, a frame every 0.5 s for 0.5 s, 1 bout"],
    "body-parts": ["  body part: back, of back, head"],
    "GPS-loggers-and-collars": ["  time: dates and times, taken as Europe/Paris", "  unchanged: collar-07"],
    "NMEA": ["ewe1.log: NMEA, 2 rows"],
    "Movebank": ["  Bella: fixes flagged by their source: 1; frames filled in short gaps: 1"],
    "GPX": ["Bella.gpx: GPX, 2 rows"],
    "DeepLabCut": [
        "pen1DLC_el.csv: DeepLabCut, 6 rows",
        "  ewe2: fixes flagged by their source: 1; frames filled in short gaps: 1",
    ],
    "SLEAP": ["  body part: thorax, of head, thorax"],
    "idtracker.ai": ["trajectories.csv: idtracker.ai (text with commas), 4 rows"],
    "TRex": ["  arena_id0: rows with no position: 1; frames filled in short gaps: 1"],
    "trackR": ["  columns: id = 'track_fixed', frame = 'frame', x = 'x', y = 'y'"],
    "TrackMate": ["  positions: mm"],
    "A-camera-at-an-angle": ["Control points miss their places by 0.073 m (root mean square)."],
    "your-own-states": ["  columns: id = 'id', time = 'time', x = 'x', y = 'y', state = 'activity'"],
    "bouts": [
        "Group pen1: 2 animals, 4 rows kept, timed to 1 s, over 60 minutes, 4 bouts",
        "  lying: 2 bouts, with a median of 44.2 minutes, 73.7% of the time seen",
    ],
    "visits": [
        "  412: breaks joined: 1",
        "Time between bouts is out of the behaviour, since there is only one; input.between_bouts sets that.",
    ],
    "scans-and-epochs": [
        "Group all: 2 animals, 7 rows kept, a scan every 300 s, over 15 minutes, 4 bouts",
        "Rows of 'out of sight' are unknown: the animal was not seen.",
    ],
    "changes": ["  vigilant: 1 bout, with a median of 8 s, 2.7% of the time seen"],
    "counts-of-activity": ["An animal is 'active' when its count is above 2, as set."],
    "BORIS": ["events.csv: BORIS (text with commas), 3 rows", "Point events: bark (1)"],
    "IceTag": ["  lying: 1 bout, with a median of 70 s, 38.9% of the time seen"],
    "TriKinetics-DAM": ["Group Monitor1: 2 animals, 4 rows kept, a scan every 60 s, over 60 s, 2 bouts"],
    "positions-beside-a-log": ["Positions in group all, for who is near: 1 animal, every 180 s"],
}


@pytest.mark.parametrize("name", PROMISED)
def test_worked_example(name):
    sections = (DOCS / "reference/samples.md").read_text(encoding="utf-8").split("\n## ")
    [section] = [own for own in sections if own.lower().startswith(name.lower().replace("-", " ") + "\n")]
    printed = section.partition("`stopgo check` prints:")[2].splitlines()
    assert [line for line in PROMISED[name] if line not in printed] == [], printed


@pytest.mark.parametrize("text", re.findall(r"```yaml\n(.*?)```", MANUAL, re.S))
def test_all_settings_shown_are_valid(text, tmp_path):
    (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
    assert load_settings(tmp_path).model_fields_set


def test_the_python_examples_read_the_same_herd(tmp_path, monkeypatch):
    folder = tmp_path / "data" / "raw" / "goats"
    folder.mkdir(parents=True)
    for name, own in on_earth(herd()).rename(columns={"stamp": "time"}).groupby("id"):
        own.drop(columns="id").to_csv(folder / f"{name}.csv")
    animals = []

    def only_read(tracks, **sections):  # the rest of the analysis has tests of its own
        settings = Settings(**sections)
        fixes = clean_fixes(read_study(tracks, settings.input), settings.cleaning)
        animals.append(fixes.quality["groups"][0]["animals"])

    monkeypatch.setattr(stopgo, "analyse", only_read, raising=False)
    monkeypatch.chdir(tmp_path)
    names = {"stopgo": stopgo}
    cells = [cell for cell in re.findall(r"```python\n(.*?)```", MANUAL, re.S) if "data/raw/goats" in cell]
    for cell in cells:
        exec(cell, names)
    assert cells and animals == [["1", "2", "3", "4"]] * len(cells)
    assert len(clean_fixes(read_study(folder)).table) == len(names["tracks"])
