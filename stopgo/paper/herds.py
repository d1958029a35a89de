"""Movies S2, S3, S4 and S7: what keeps simulated individuals together."""

from typing import Any

import numpy as np
import pandas as pd

from stopgo import model
from stopgo.model import SHEEP
from stopgo.model.rules import PAPERS_RULE
from stopgo.paper.part import CONSTANT_STOP, HALF_HOUR, RED, WITH_CONSTANT_STOP, Part, listed, panels
from stopgo.paper.walks import draw_walk

TITLE = "Cohesion of simulated individuals"
WEAK = SHEEP.replace(alpha_A=0.001, alpha_I=0.016)
HERD, OFF, ON, RECOVERED = 32, 1000.0, 1999.0, 2500.0


def compute(part: Part) -> None:
    _realisations(part, "S2", SHEEP, "with the sheep's parameters")
    _realisations(
        part, "S3", WEAK, f"with weak coupling: alpha_A = {WEAK.alpha_A} and alpha_I = {WEAK.alpha_I} /s"
    )
    _cohesion(part)
    _progress(part)
    _recovery(part)


def _realisations(part: Part, number: str, parameters: model.Parameters, kind: str) -> None:
    walks = [
        model.simulate_trajectory(parameters, 4, HALF_HOUR, part.seed(number, i))
        for i in range(part.count(20, 2))
    ]
    farthest = max(walk.sample([HALF_HOUR])[0].max() for walk in walks)
    figure, ax = panels()
    table = pd.concat(pd.DataFrame({"frame": i + 1} | draw_walk(ax, walk)) for i, walk in enumerate(walks))

    def draw(frame: int) -> None:
        ax.clear()
        draw_walk(ax, walks[frame])
        ax.set(title=f"Simulated group {frame + 1}", ylim=(-0.02 * farthest, 1.02 * farthest))

    caption = f"Each frame is another group of 4, {kind}."
    part.movie(
        f"movie{number}", f"Movie {number}. Groups of 4", caption, figure, draw, len(walks), table, fps=1
    )


def _cohesion(part: Part) -> None:
    def run(parameters: model.Parameters, duration: float, rule: str = PAPERS_RULE.name) -> model.Simulation:
        seed = part.seed("cohesion", parameters, duration, rule)
        return model.simulate(
            parameters, 4, duration, part.count(10_000, 100), seed, rule=rule, threads=part.threads
        )

    spans = (HALF_HOUR, 4 * HALF_HOUR)
    early, late = (run(SHEEP, duration) for duration in spans)
    when = f"after {listed(spans, 'g')} s"
    part.claim(
        "Movie S2",
        "With the sheep's parameters, a group stays together.",
        f"For N = 4, a spread of {early.spread:.2f} and {late.spread:.2f} m {when}.",
        "It grows by under 10 %.",
        late.spread < 1.1 * early.spread,
    )
    part.claim(
        "Group size effects",
        "Groups drift apart from one another by diffusion, so a plain average over them hides their "
        "cohesion.",
        f"Their centres have a standard deviation of {early.distance_sd:.0f} and {late.distance_sd:.0f} m "
        f"{when}.",
        "It doubles in four times the time, within 10 %.",
        abs(late.distance_sd / early.distance_sd / 2 - 1) < 0.1,
    )
    rates = SHEEP.mu_A * np.array([0.2, 0.5, 2, 5])
    spreads = np.array([run(SHEEP.replace(mu_A=rate), spans[1]).spread for rate in rates])
    part.claim(
        "Parameters estimation",
        "Cohesion hardly depends on mu_A, while that is far below alpha_A.",
        f"For mu_A = {listed(rates)} /s, the spread is {listed(spreads, '.2f')} m.",
        "Within 10 % of the sheep's.",
        (np.abs(spreads / late.spread - 1) < 0.1).all(),
    )
    weak = run(WEAK, HALF_HOUR)
    part.claim(
        "Movie S3",
        "When spontaneous switches dominate, groups disperse over tens of metres.",
        f"A spread of {weak.spread:.0f} m after {HALF_HOUR:g} s.",
        "From 10 to 100 m.",
        10 < weak.spread < 100,
    )
    blind = [run(SHEEP, duration, "all").spread for duration in spans]
    part.claim(
        "Discussion",
        "If animals counted wherever they stood, the group would diffuse apart despite its interactions.",
        f"A spread of {listed(blind, '.1f')} m {when}.",
        "It doubles in four times the time, within 10 %.",
        abs(blind[1] / blind[0] / 2 - 1) < 0.1,
    )


def _film(
    part: Part, number: str, title: str, caption: str, walk: model.Trajectory, times: np.ndarray, trace: str
) -> None:
    """Animals as dots, under a trace of "walkers" or of "spread (m)". The view widens with the group."""
    s, moving = walk.sample(times)
    fine = np.linspace(times[0], times[-1], 1000)
    fine_s, fine_moving = walk.sample(fine)
    figure, (top, field) = panels(2, 1, height=3.6)
    if trace == "walkers":
        top.plot(fine, fine_moving.sum(axis=1), "k", lw=0.7, drawstyle="steps-post")
        top.axhline(fine_moving.sum(axis=1).mean(), color="k", ls=":")
        views = np.tile([s.min() - 1, s.max() + 1], (len(times), 1))
    else:
        top.semilogy(fine[1:], fine_s.std(axis=1)[1:], "k")
        top.axvspan(OFF, ON, color="0.9", label="interactions off")
        top.legend(loc="upper right")
        reach = 15 * 3 ** np.ceil(np.log(np.maximum(np.ptp(s, axis=1) / 28, 1)) / np.log(3))
        views = (s.min(axis=1) + s.max(axis=1))[:, None] / 2 + np.outer(reach, [-1, 1])
    top.set(xlabel="time (s)", ylabel=trace)
    cursor = top.axvline(times[0], color=RED)
    lanes = np.arange(walk.size)
    dots: Any = field.scatter(s[0], lanes, s=14)
    field.set(xlabel="position (m)", ylabel="animal", yticks=[])

    def draw(frame: int) -> None:
        cursor.set_xdata([times[frame]] * 2)
        dots.set(offsets=np.column_stack([s[frame], lanes]), color=np.where(moving[frame], RED, "k"))
        field.set_xlim(views[frame])

    table = {
        "time": np.repeat(times, walk.size),
        "animal": np.tile(lanes, len(times)),
        "s": s.ravel(),
        "moving": moving.ravel(),
    }
    caption += " Walkers are red, and stopped animals black."
    part.movie(f"movie{number}", f"Movie {number}. {title}", caption, figure, draw, len(times), table)


def _progress(part: Part) -> None:
    walk = model.simulate_trajectory(SHEEP, HERD, 900, part.seed("S4"))
    caption = "The dotted line is the mean number of walkers."
    _film(
        part,
        "S4",
        f"A group of {HERD} advances",
        caption,
        walk,
        np.linspace(600, 900, part.count(151)),
        "walkers",
    )
    run = model.simulate(
        SHEEP, HERD, 2 * HALF_HOUR, part.count(500), part.seed("S4 speed"), burn_in=HALF_HOUR
    )
    part.claim(
        "Movie S4",
        "A group advances as a whole at a fraction of the walking speed, though each animal is stopped or "
        "at full speed.",
        f"Groups of {HERD} advance at {100 * run.moving_fraction:.1f} % of it: {run.distance:.0f} m in half "
        f"an hour, with a spread of {run.spread:.1f} m.",
        "From 1 to 99 % of the walking speed, over ten times farther than the spread.",
        0.01 < run.moving_fraction < 0.99 and run.distance > 10 * run.spread,
    )


def _perturbation(parameters: model.Parameters) -> list[tuple[float, model.Parameters]]:
    return [(OFF, parameters.uncoupled()), (ON, parameters)]


def _median_spreads(part: Part, parameters: model.Parameters, times: np.ndarray) -> tuple[np.ndarray, float]:
    """The median spread at `times`, and when it first is back within 10 % of what it was (NaN for never)."""
    seed, changes = part.seed("S7", parameters), _perturbation(parameters)
    batches = model.simulate_positions(
        parameters, HERD, times, part.count(300, 20), seed, changes=changes, threads=part.threads
    )
    spread = np.median(np.concatenate([s.std(axis=2) for s, _ in batches]), axis=0)
    back = times[(times > ON) & (spread < 1.1 * spread[0])]
    return spread, back[0] if back.size else np.nan


def _recovery(part: Part) -> None:
    walk = model.simulate_trajectory(SHEEP, HERD, 10_000, part.seed("S7"), changes=_perturbation(SHEEP))
    caption = (
        f"Interactions are off from {OFF:g} to {ON:g} s. The paper gives no group size: this is {HERD}. The "
        "view follows the group."
    )
    _film(
        part,
        "S7",
        "Recovery from a perturbation",
        caption,
        walk,
        np.linspace(0, walk.duration, part.count(201)),
        "spread (m)",
    )
    times = np.arange(OFF, 20_001, 50)
    spread, back = _median_spreads(part, SHEEP, times)
    _, back_constant = _median_spreads(part, CONSTANT_STOP, times)
    part.claim(
        "Movie S7",
        "A group scattered while its interactions are off regains its pulse once they are restored.",
        f"The median spread for N = {HERD} goes from {spread[0]:.2f} m to {spread.max():.0f} m, and is "
        f"{spread[-1]:.2f} m at {times[-1]:g} s.",
        "Back within 10 %.",
        abs(spread[-1] / spread[0] - 1) < 0.1,
    )
    part.claim(
        "Movie S7",
        f"It has recovered at about {RECOVERED:g} s.",
        f"For N = {HERD}, the median spread is back within 10 % at {back:g} s. {WITH_CONSTANT_STOP}: at "
        f"{back_constant:g} s.",
        "The paper gives neither the size nor the parameters of this group.",
    )
