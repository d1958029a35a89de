"""The columns of a table that are in use, loaded."""

from collections.abc import Callable, Iterable

from stopgo.errors import InputError
from stopgo.readers.fixes import MaybeTracks
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import Layout, namesakes

Loader = Callable[[Iterable[int | None]], Cells]


def load_columns(
    sheet: Sheet, first: int, layout: Layout, settings: InputSettings, columns: Iterable[int | None]
) -> Cells:
    """These columns, from row `first` on."""
    names = [header.raw for header in layout.headers]
    cells = sheet.load(first, names, sorted({column for column in columns if column is not None}))
    cells.decimal = settings.decimal
    if not len(cells.lines):
        raise MaybeTracks(f"{sheet.place}: a header, but no rows below it. Export it again, or remove it.")
    return cells


def refuse_namesakes(layout: Layout, load: Loader, settings: InputSettings, advice: str = "") -> None:
    """Refuse two columns of one name that differ, if one is in use."""
    for columns in namesakes(layout, settings.columns):
        cells = load(columns)
        if not all(cells.text(i).equals(cells.text(columns[0])) for i in columns):
            raise InputError(
                f"{cells.place}: two columns are called {layout.listed(columns[:1])}. Give each its own "
                f"name, or choose by exact spelling under input.columns{advice}."
            )
