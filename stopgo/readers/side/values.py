"""Whether a covariate or a tie is a number or a category, and its values.

`Female` and `female` are one level, but `AA`, `Aa` and `aa` stay apart. Codes such as -99 and -999 are
missing where no other value is negative or they lie far from the rest, as are 99, 999.9, -9 and -1 if far
from it. A value five times the others' range beyond them is kept, with a warning.
"""

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.side.numbers import Marks, like_numbers, read_numbers
from stopgo.readers.side.spelling import one_spelling, without_missing

_NO_NUMBER = (
    "unknown",
    "undefined",
    "missing",
    "nd",
    "n.d.",
    "not measured",
)  # among words, these are levels


def typed(rows: pd.DataFrame, is_category: bool, marks: Marks, place: str, whose: str) -> pd.DataFrame:
    """With each `level` as a `number` instead, if all are numbers. `whose` names a row by its columns."""
    codes, distinct = pd.factorize(rows["level"], use_na_sentinel=False)
    level = without_missing(pd.Series(distinct, dtype="str"))
    numeric = like_numbers(level).to_numpy()
    word = ~numeric & (level.notna() & ~level.str.lower().isin(_NO_NUMBER)).to_numpy()
    if is_category or word.sum() >= numeric.sum():
        return rows.assign(level=one_spelling(level.take(codes)).array, number=np.nan)

    def where(at: int) -> str:
        row = rows.iloc[int(np.argmax(codes == at))]
        return f"{place}: '{row['level'][:30]}', the '{row['covariate']}' of {whose.format_map(row)},"

    number = read_numbers(level, marks, where)
    if len(wrong := rows[(word | (numeric & np.isnan(number)))[codes]]):
        row = wrong.iloc[0]
        raise InputError(
            f"{place}: the covariate '{row['covariate']}' is mostly numbers, but is '{row['level'][:30]}' "
            f"for {whose.format_map(row)}. Write that as a plain number or leave it empty; or, "
            "if the numbers are only labels, list the covariate under influence.categories."
        )
    return rows.assign(level=None, number=number[codes])
