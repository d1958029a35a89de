"""Whether herds simulated from who prompts whom behave like the real one."""

from stopgo.analysis.results import Results
from stopgo.report.figures.checks import draw_verdicts
from stopgo.report.figures.style import PARTLY_MODELLED, Drawing, label, legend, panels, small


def checks(results: Results) -> Drawing | None:
    if not (own := results.herd_checks):
        return None
    name = f"“{label(results.behaviour)}”" if results.behaviour else "Who prompts whom"
    models = {name: own.statistics}
    if results.checks:
        models["The paper's model"] = results.checks.statistics
    figure, axes = panels(1, len(models), 2.8 if results.behaviour else 3.9)
    for ax, letter, (name, statistics) in zip(axes, "ab", models.items(), strict=False):
        draw_verdicts(ax, statistics)
        ax.set_title(f"({letter}) {name}" if len(models) > 1 else name)
        ax.set_xticks([-2.2, 2.2], ["Less", "More"])
        ax.tick_params(axis="y", labelsize=small() - 0.5)
    legend(figure, axes)
    alike = "groups, gaps and timing" if results.behaviour else "groups, gaps, noise and threshold"
    passes = " A switch passes to the next of its kind, if that comes soon."
    return Drawing(
        "The real herd beside simulated ones",
        f"Each mark is the real study, against {own.replicates:,} simulated ones with the same {alike}. "
        "Marks far outside are drawn at the edge; the table has the values."
        + passes
        * (not results.behaviour or "start_spread" in own.statistics["name"].tolist()),
        figure,
        stamp=PARTLY_MODELLED,
    )
