import pytest
import yaml

from stopgo.synthetic import read_herd

WRITTEN = """
start: {rate: 0.006, rule: near, strength: 12, reach: 4, memory: {1: 0.3, 4: 5, 40: 1}}
stop: {rate: 0.06, rule: near, strength: 6, reach: 4, memory: {3: 0.03, 15: 1}}
walking: {speeds: [0.8, 1.0, 1.2], cohesion: 0.06, straying: 0.4, bending: 0.01}
design: {sizes: [8], duration: 7200, noise: {0: 0.08, 60: 0.5}}
"""


@pytest.fixture
def written():
    return yaml.safe_load(WRITTEN)


@pytest.fixture(scope="session")
def herd_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("herd") / "herd.yaml"
    path.write_text(WRITTEN, encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def model(herd_file):
    return read_herd(herd_file)
