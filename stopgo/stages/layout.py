"""Where each file of a study lives, under the working directory. Rules and stages both read this."""

from pathlib import PurePosixPath

_PROCESSED = """
    fixes.parquet quality.json abscissa.parquet paths.csv tracks.parquet switches.parquet gait.json travel.csv
    events.csv cascades.csv latencies.csv walks.csv rates.csv counts.json source.json
    covariates.parquet ties.parquet cues.parquet pairs.parquet log.parquet seen.parquet points.parquet
"""
_RESULTS = "parameters.yaml herd.yaml summary.json report.html"
_STEPS = """
    regression likelihood comparison sweep leaders calibration feed simulation density checks influence
    herd_checks sham cuts passes
"""

FILES = {
    **{PurePosixPath(name).stem: f"data/processed/{{study}}/{name}" for name in _PROCESSED.split()},
    **{PurePosixPath(name).stem: f"results/{{study}}/{name}" for name in _RESULTS.split()},
    **{name: f"results/{{study}}/steps/{name}.json" for name in _STEPS.split()},
    "pairs_table": "results/{study}/pairs.csv",
    "replicates": "results/{study}/steps/replicates-{part}.npy",
    "herd_replicates": "results/{study}/steps/herd-replicates-{part}.npy",
    "data_figures": "results/{study}/figures/data",
    "model_figures": "results/{study}/figures/model",
    "tables": "results/{study}/tables",
    "simulation_share": "results/{study}/steps/simulation-{part}.json",
    # What the jobs that share a large study hand on.
    "gait_fit": "data/processed/{study}/shares/gait.json",
    **{
        f"{name}_share": f"data/processed/{{study}}/shares/{name}-{{part}}.parquet"
        for name in ("abscissa", "paths", "states", "switches", "travel", "kind_pairs", "behaviour_pairs")
    },
    "kind_share": "data/processed/{study}/shares/kind-{part}.json",
    "behaviour_share": "data/processed/{study}/shares/behaviour-{part}.json",
}
COMPARISON, COMPARISON_FILES = "results/comparison.html", "results/comparison.files"
COMPARED = ".snakemake/stopgo-compared"  # marks a comparison that has every study

# What each stage of the report reads, beside the steps of the chain.
_READS = {
    "data_figures": "quality gait tracks cascades rates regression likelihood comparison sweep leaders "
    "influence herd_checks log seen",
    "model_figures": "quality tracks travel regression likelihood calibration checks feed simulation density "
    "herd_checks log seen",
    "report": f"quality gait counts tracks cascades rates travel pairs summary log seen {_STEPS}",
    "compare": "quality gait comparison checks summary",
}
READS = {stage: names.split() for stage, names in _READS.items()}


def files(*names: str) -> list[str]:
    """Patterns with a `{study}` wildcard."""
    return [FILES[name] for name in names]
