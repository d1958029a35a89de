import pandas as pd
import pytest

from stopgo.errors import InputError
from stopgo.readers.latencies import read_latencies

SCORED = pd.DataFrame({"W": [1, 2], "R": [2, 1], "latency": [1.5, 0.5]})


@pytest.mark.parametrize(
    ("suffix", "write"), [("csv", "to_csv"), ("xlsx", "to_excel"), ("parquet", "to_parquet")]
)
def test_every_kind_of_table(suffix, write, tmp_path):
    getattr(SCORED, write)(tmp_path / f"scored.{suffix}", index=False)
    pd.testing.assert_frame_equal(read_latencies(tmp_path / f"scored.{suffix}").drop(columns="kind"), SCORED)


def test_two_tables_in_a_workbook_are_refused(tmp_path):
    with pd.ExcelWriter(tmp_path / "scored.xlsx") as book:
        for name in ("starts", "stops"):
            SCORED.to_excel(book, sheet_name=name)
    with pytest.raises(InputError, match="expected one table"):
        read_latencies(tmp_path / "scored.xlsx")
