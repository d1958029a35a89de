"""A table that is too long to hold at once, written as CSV or Parquet."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from stopgo.files import replacing
from stopgo.report.table import inert


def write_parts(parts: Iterable[pd.DataFrame], path: Path) -> None:
    """One after another, whole or not at all. A column that a part lacks is empty in its rows."""
    # The columns are known only after the last part, so each waits on the disk that the table is for.
    with replacing(path) as partial, TemporaryDirectory(prefix=".partial.", dir=path.parent) as folder:
        files: list[Path] = []
        for part in parts:
            files.append(Path(folder, f"{len(files)}.parquet"))
            part.to_parquet(files[-1], index=False)
            del part  # before the next is made
        schemas = [pq.read_schema(file).remove_metadata() for file in files]
        schema = pa.unify_schemas(schemas, promote_options="permissive")
        if path.suffix.lower() == ".parquet":
            with pq.ParquetWriter(partial, schema) as writer:
                for batch in _batches(files, schema):
                    writer.write_table(batch)
        else:
            _write_csv(_batches(files, schema), schema.names, partial)


def _batches(files: list[Path], schema: pa.Schema) -> Iterator[pa.Table]:
    for file in files:
        with pq.ParquetFile(file) as stored:
            for batch in stored.iter_batches():
                yield pa.concat_tables([schema.empty_table(), pa.table(batch)], promote_options="permissive")


def _write_csv(batches: Iterable[pa.Table], names: list[str], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        pd.DataFrame(columns=[*map(inert, names)]).to_csv(stream, index=False, lineterminator="\r\n")
        for batch in batches:
            table = batch.to_pandas()
            text = {name: table[name].map(inert) for name in table.select_dtypes(exclude="number")}
            table.assign(**text).to_csv(stream, header=False, index=False, lineterminator="\r\n")
