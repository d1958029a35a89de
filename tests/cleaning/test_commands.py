import io
import json
import re
import sys

import pytest

from stopgo.cli import main
from stopgo.cli.init import _EXAMPLES
from stopgo.settings import Settings, load_settings
from tests.readers.herd import herd
from tests.readers.writers import WRITERS

HERD = herd(seconds=100)


def test_check_prints_json_and_changes_no_file(tmp_path, capsys):
    WRITERS["long_csv"](HERD.drop(index=40), tmp_path)
    (tmp_path / "study.yaml").write_text("input:\n  simulated: true\ncleaning:\n  end: 49\n")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    assert main(["check", str(tmp_path / "tracks.csv"), "--json"]) == 0
    quality = json.loads(capsys.readouterr().out)
    assert [quality["groups"][0][key] for key in ("animals", "fixes", "interval", "duration")] == [
        list("1234"),
        199,
        1,
        49,
    ]
    assert main(["check", str(tmp_path)]) == 0
    shown = capsys.readouterr().out
    assert "SIMULATED" in shown
    assert "1: fixes outside the time window: 50; frames filled in short gaps: 1" in shown
    assert before == {file: file.read_bytes() for file in tmp_path.iterdir()}


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_output_survives_a_stream_that_cannot_hold_a_name(encoding, tmp_path, monkeypatch):
    names = {"1": "Zoé", "2": "羊", "3": "🐑", "4": "Łania"}
    WRITERS["long_csv"](HERD.assign(id=HERD.id.map(names), x=HERD.x.where(HERD.id != "4")), tmp_path)

    def printed(*words):
        streams = {name: io.TextIOWrapper(io.BytesIO(), encoding) for name in ("stdout", "stderr")}
        for name, stream in streams.items():
            monkeypatch.setattr(sys, name, stream)
        assert main(["check", str(tmp_path), *words]) == 0
        return [stream.seek(0) or stream.read() for stream in streams.values()]

    out, err = printed()
    assert "\\u7f8a" in out
    assert "\\u0141ania" in err
    assert json.loads(printed("--json")[0])["groups"][0]["animals"] == ["Zoé", "羊", "🐑"]


def test_check_refuses_in_one_message(tmp_path, capsys):
    assert main(["check", str(tmp_path / "absent")]) == 1
    assert "absent: no such file" in capsys.readouterr().err


def test_init_describes_the_study_changes_no_setting_and_never_overwrites(tmp_path, capsys):
    HERD.assign(group="a\nseed: 5").to_csv(tmp_path / "tracks.csv")
    assert main(["init", str(tmp_path)]) == 0
    assert "4 animals, 400 fixes" in (tmp_path / "study.yaml").read_text()
    assert load_settings(tmp_path) == Settings()
    (tmp_path / "study.yaml").write_text("seed: 2\n")
    assert main(["init", str(tmp_path)]) == 1
    assert (tmp_path / "study.yaml").read_text() == "seed: 2\n"


def test_init_asks_for_all_that_is_missing_and_guesses_nothing(tmp_path):
    WRITERS["trackr"](HERD, tmp_path)
    assert main(["init", str(tmp_path)]) == 0
    file = tmp_path / "study.yaml"
    assert file.read_text().count("TO DO") == 2
    assert main(["check", str(tmp_path)]) == 1
    file.write_text(re.sub(r"# (frame_rate|scale):", r"\1:", file.read_text()))
    assert main(["check", str(tmp_path)]) == 0


@pytest.mark.parametrize("key", _EXAMPLES)
def test_each_example_that_init_writes_is_valid_once_uncommented(key, tmp_path):
    WRITERS["long_csv"](HERD[:40], tmp_path)
    main(["init", str(tmp_path)])
    file = tmp_path / "study.yaml"
    keys = f"{key}|columns" if key in ("walking", "stopped") else key
    text = re.sub(rf"# ({keys}):", r"\1:", file.read_text())
    file.write_text(text.replace("#   -", "  -") if key == "control_points" else text)
    settings = load_settings(tmp_path)
    assert any(
        key in section.model_fields_set for section in (settings.input, settings.cleaning, settings.events)
    )


def test_init_shows_every_setting_of_reading_and_cleaning():
    assert {*type(Settings().input).model_fields, *type(Settings().cleaning).model_fields} <= set(_EXAMPLES)
