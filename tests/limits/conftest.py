import pytest

from stopgo.chain.memory import InMemory
from stopgo.settings import Settings
from stopgo.synthetic import HerdModel, generate_herds
from tests.limits.extremes import PLAIN


@pytest.fixture(scope="session")
def study():
    design = {"sizes": [4], "duration": 900, "noise": {0: 0.02}}
    laws = {kind: PLAIN[kind] | {"rate": 0.02, "strength": 10} for kind in ("start", "stop")}
    tracks = generate_herds(HerdModel(**PLAIN | laws | {"design": design}))
    found = InMemory("study", tracks, Settings(influence={"correct": False}))
    assert found.influence.start.rule
    return found
