"""What a user gets with no settings: the rates that are handed on.

python -m benchmarks.defaults
"""

from pathlib import Path

from benchmarks.simulator_timing import run, show
from stopgo.analysis.outcome import need
from stopgo.chain.memory import InMemory
from stopgo.model import SHEEP
from stopgo.settings import Settings
from stopgo.synthetic import generate_study

REFERENCE = Path(__file__).resolve().parents[2] / "shared/reference"
RATES = ("mu_A", "alpha_A", "mu_I_star", "alpha_I")
SEEDS = range(1, 11)


def main() -> None:
    print("Simulated studies of the paper's design: how far the rates in parameters.yaml are from the truth")
    close = 0
    for seed in SEEDS:
        feed = need(InMemory("simulated", generate_study(SHEEP, seed=seed).fixes, Settings()).feed)
        errors = {name: getattr(feed.parameters, name) / getattr(SHEEP, name) - 1 for name in RATES}
        close += all(abs(error) <= 0.2 for error in errors.values())
        print(
            f"  seed {seed}, {feed.source}:", *(f"{name} {e:+.0%}" for name, e in errors.items()), flush=True
        )
    show("studies with all four within 20 %", close, least=9)


if __name__ == "__main__":
    run(main)
