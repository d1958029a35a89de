"""`stopgo regress`: the paper's regression, on a table of rates or latencies.

The table has a row for each follower or each cell, and `R` includes the follower. Every cell is kept, as in
the paper, so the estimates can differ from a whole analysis. Latencies are taken as exact, so for scans, give
the log itself to `stopgo run`.
"""

import argparse
import sys
from pathlib import Path

from stopgo.errors import InputError
from stopgo.files import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="columns W,R,rate (1/s) or W,R,latency (s)")
    parser.add_argument("--kind", help="the rows to use, if the table has a column `kind`: departure or stop")
    parser.add_argument(
        "--seed", type=int, default=1, metavar="S", help="the same seed gives the same result"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def run(arguments: argparse.Namespace) -> None:
    from stopgo.events.rates import cell_rates
    from stopgo.inference.by_regression.regression import fit_regression
    from stopgo.readers.latencies import read_latencies

    table = read_latencies(arguments.file)
    kinds = sorted(set(table["kind"]))
    if (len(kinds) > 1 or arguments.kind) and arguments.kind not in kinds:
        raise InputError(
            f"{arguments.file}: the column 'kind' has {', '.join(map(repr, kinds))}, and one regression "
            "fits one kind. Choose it with --kind."
        )
    table = table[table["kind"] == (arguments.kind or kinds[0])]
    rates = cell_rates(table) if "latency" in table else table.sort_values(["W", "R"])
    for cell in rates[rates["rate"].isna()].itertuples():
        print(
            f"warning: every latency at W = {cell.W}, R = {cell.R} is 0, so that cell is left out.",
            file=sys.stderr,
        )
    if rates.duplicated(["W", "R"]).any():
        print(
            "warning: a cell of W and R has several rates; each counts as one observation.", file=sys.stderr
        )
    fit = fit_regression(rates, arguments.seed)
    if arguments.json:
        print(to_json(fit.estimates | {"ols": fit.ols, "convergence": fit.convergence}))
        return
    print(f"log rate = log alpha + beta log W - gamma log R, on {fit.ols.residual_df + 3} cells")
    print(f"{'':8}{'posterior median [95 %]':30}least squares [95 %]")
    for name, estimate in fit.estimates.items():
        print(f"{name:8}{estimate!s:30}{fit.ols.estimates.get(name, '')}".rstrip())
    ols = fit.ols
    print(
        f"R² {ols.r_squared:.4f}, F {ols.f_statistic:.4g} on 2 and {ols.residual_df} df, p {ols.p_value:.3g}"
    )
    print(f"The sampler converged, with {fit.convergence.effective_draws} effective draws.")
