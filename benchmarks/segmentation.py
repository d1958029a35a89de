"""How well do default settings recover the states, events, distance and places of simulated studies?

python -m benchmarks.segmentation

Each has the paper's design and parameters, 1 m/s, 1 Hz and 3 cm of noise, with one thing changed. An event
counts if its kind is right and its end is within 2 s. Place is the root mean square error of an animal's
abscissa within its group.
"""

from stopgo.events import extract_events
from stopgo.model import SHEEP
from stopgo.synthetic import Design, generate_study
from stopgo.tracks import split_bouts
from tests.helpers import accuracy, analyse

CASES = {
    "the paper's design": (SHEEP, Design()),
    "v = 0.4 m/s": (SHEEP.replace(v=0.4), Design()),
    "v = 1.6 m/s": (SHEEP.replace(v=1.6), Design()),
    "v = 2.5 m/s": (SHEEP.replace(v=2.5), Design()),
    "both alpha halved": (SHEEP.replace(alpha_A=0.15, alpha_I=0.2), Design()),
    "both alpha doubled": (SHEEP.replace(alpha_A=0.6, alpha_I=0.8), Design()),
    "groups of 5, 12 and 20, mu_A = 0.03": (SHEEP.replace(mu_A=0.03), Design(sizes=(5, 12, 20), groups=(3,))),
    "25 Hz, 2 cm of noise": (SHEEP, Design(groups=(2,), interval=0.04, noise=0.02)),
    "10 cm of noise": (SHEEP, Design(noise=0.1)),
    "0.5 m of noise, correlated over 30 s": (SHEEP, Design(noise=0.5, noise_time=30)),
    "0.5 m of noise, uncorrelated": (SHEEP, Design(noise=0.5)),
}


def main() -> None:
    print("| study | smoothing (s) | states right | events found | events true | distance | place (m) |")
    for name, (parameters, design) in CASES.items():
        study = generate_study(parameters, design)
        seen = analyse(study.fixes)
        true_events = extract_events(split_bouts(study.truth, study.switches)).events
        score = accuracy(seen.tracks, seen.found.events, study.truth, true_events)
        shares = " | ".join(f"{share:.1%}" for share in (score.states, score.found, score.true))
        print(
            f"| {name} | {seen.gait.smoothing:.2g} | {shares} | {score.distance:+.1%} | {score.place:.2f} |"
        )


if __name__ == "__main__":
    main()
