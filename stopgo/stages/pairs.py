"""Who prompts whom, as a list of edges for network packages."""

from pathlib import Path

from stopgo.analysis.results import Results
from stopgo.files import write_text
from stopgo.report.table import Table


def write_pairs(results: Results, path: Path) -> None:
    """As the report's tables are written, less the byte-order mark, which would join the name `from`."""
    pairs = results.pairs
    text = Table("", pairs.to_dict("records"), {}).csv(results.simulated).removeprefix("\ufeff")
    write_text(path, text if len(pairs) else ",".join(pairs.columns) + "\r\n")
