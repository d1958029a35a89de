"""Delimited text as people save it: any encoding, separator and line end, and ragged rows.

Text that is not Unicode is read as Western European, unless `input.encoding` is set.
"""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from stopgo.errors import InputError
from stopgo.progress import progress
from stopgo.readers.fixes import MaybeTracks
from stopgo.readers.formats.aligned import Spans, header_spans, split_aligned
from stopgo.readers.formats.sheets import HEAD_ROWS, Sheet
from stopgo.readers.formats.sources import Source
from stopgo.readers.limits import check_fixes
from stopgo.readers.tables.cells import Cells

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_BLOCK = 1 << 22  # characters parsed at a time; a ragged row slows only its own block
_DECIMAL_COMMA = re.compile(r"[-−]?(0,\d+|\d+,(\d{1,2}|\d{4,})|\d{4,},\d+)")


def text_sheet(source: Source, encoding: str | None, score: Callable[[list[list[str]]], int]) -> Sheet:
    """The table in a text file, split by the separator whose first rows `score` best."""
    marked = source.marked_encoding()
    # A file that is valid UTF-8 is hardly ever anything else, so the user's code page comes second.
    legacy = [encoding] if encoding else ["cp1252", "latin-1"]
    file = _TextFile(source, [marked] if marked else ["utf-8", *legacy], encoding is not None)
    lines = file.first_lines()
    if not any(line.strip() for line in lines):
        raise MaybeTracks(f"{source.place}: the file is empty. Export it again, or remove it.")
    present = [separator for separator in _SEPARATORS if separator == "," or separator in "".join(lines)]
    heads = {separator: [_split(line, separator) for line in lines] for separator in present}
    scores = {separator: score(head) for separator, head in heads.items()}
    if not (best := max(scores.values())):  # only to name the columns in the refusal
        scores = {separator: "".join(lines).count(separator) for separator in present if separator != " "}
        separator = max(scores, key=scores.__getitem__)
    else:  # spaces also part `Date, Time, Satellite ID`, and then find an `ID` that is not there
        separator = max(scores, key=lambda key: (scores[key] // 2, key != " ", scores[key]))
    file = replace(file, separator=separator, head=heads[separator])
    kind = f"text with {_SEPARATORS[separator]}"
    if (separator == " " or not best) and (aligned := _aligned(file, lines, score, best)):
        file, kind = aligned, "text in columns of fixed width"
    rows = source.size / (np.mean([len(line.encode()) + 2 for line in lines[len(lines) // 2 :]]) * 1.2)
    rows /= len("..".encode(file.encodings[0])) - len(".".encode(file.encodings[0]))
    return Sheet(source.place, kind, list(file.head), file.load, rows=float(rows))


def _aligned(
    file: "_TextFile", lines: list[str], score: Callable[[list[list[str]]], int], best: int
) -> "_TextFile | None":
    """The file as columns of fixed width, if it is that, and its header scores as well as the `best`."""
    widths = [len(re.split(r" {2,}", line.strip())) for line in lines]
    if (spans := header_spans(lines, widths.index(max(widths)))) is None:
        return None
    head = [split_aligned(line, spans) for line in lines]
    good = score(head) >= max(best // 2 * 2, 1)
    return replace(file, separator="\t", head=head, spans=spans) if good else None


def _split(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return []


@dataclass(frozen=True)
class _TextFile:
    source: Source
    encodings: list[str]
    declared: bool
    separator: str = ","
    head: Sequence[list[str]] = ()
    spans: Spans | None = None  # of the names, where the columns have a fixed width

    def first_lines(self) -> list[str]:
        start = self.source.start(1 << 20)
        for encoding in self.encodings:
            text = start.decode(encoding, "replace")
            if "\ufffd" not in text[:-1]:
                break
        padded = re.match(r"[ -~]{10,}[\r\n]", text)  # below a header, some loggers pad their cells with NUL
        opening = text[:500].replace("\0", "") if padded else text[:500].rstrip("\0")
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", opening)) > 5 or start[257:262] == b"ustar":
            raise InputError(
                f"{self.source.place}: not a format that stopgo reads. Export the tracks as CSV, unpack the "
                "archive, or list the file under input.ignore in study.yaml."
            )
        return re.split(r"\r\n|\r|\n", text.replace("\0", ""), maxsplit=HEAD_ROWS)[:HEAD_ROWS]

    def load(self, first: int, names: Sequence[str], used: Sequence[int]) -> Cells:
        for encoding in self.encodings:
            try:
                cells = self._read(encoding, first, names, used)
            except UnicodeError:
                continue
            if not encoding.startswith("utf") and not self.declared and _has_accents(cells):
                cells.warnings.append(
                    f"{cells.place} is not Unicode, and was read as Western European. "
                    "If names look wrong, set input.encoding."
                )
            return cells
        raise InputError(
            f"{self.source.place}: the text is not valid {' or '.join(self.encodings)}. "
            "Save it as UTF-8, or name its code page as input.encoding in study.yaml."
        )

    def _read(self, encoding: str, first: int, names: Sequence[str], used: Sequence[int]) -> Cells:
        place = self.source.place
        shift, width = self._shape(first, names)
        wanted = [i + shift for i in used]
        chunks: list[list[pa.Array]] = []
        numbers, overlong, line = [], [], first + 1
        blocks = progress(
            self._blocks(encoding, first), self.source.name.name, self.source.size // _BLOCK + 1
        )
        for block in blocks:
            count = block.count("\n")
            check_fixes(line + count, place, "rows")
            columns = self._regular(block, width, wanted, count) if width <= len(names) + shift else None
            if columns is None:
                columns, at, long = self._ragged(block, len(names) + shift, wanted, line)
                overlong += long
            else:
                at = np.arange(line, line + count, dtype=np.int32)
            chunks.append(columns)
            numbers.append(at)
            line += count
        lines = np.concatenate(numbers) if numbers else np.empty(0, int)
        arrays = {i: pa.chunked_array([c[k] for c in chunks], pa.string()) for k, i in enumerate(used)}
        sample = [row[i] for row in self.head[first:] for i in wanted if i < len(row)]
        comma = any(map(_DECIMAL_COMMA.fullmatch, sample))
        comma |= self.separator == ";" and any(re.fullmatch(r"-?\d+,\d+", cell) for cell in sample)
        cells = Cells(place, names, arrays, lines, likely_comma=comma)
        if overlong:
            message = f"{place}, line {overlong[0]}: more cells than the header's {len(names)}"
            if len(overlong) > max(2, len(lines) / 100) or not len(lines):
                raise InputError(
                    f"{message}, so the columns cannot be told apart. Name every column; if the numbers have "
                    "decimal commas, save the file with semicolons or tabs."
                )
            cells.warnings.append(f"{message}; {len(overlong):,} such rows were left out.")
        return cells

    def _shape(self, first: int, names: Sequence[str]) -> tuple[int, int]:
        """How many cells come before the header's first, and how many a usual row has."""
        rows = [row for row in self.head[first:] if any(row)]
        width = int(np.median([len(row) for row in rows])) if rows else len(names)
        # R's write.table leaves the column of row names without a header.
        if width == len(names) + 1 and all(row[-1] for row in rows):
            quoted = sum(line.startswith('"') for line in self.first_lines()[first:]) >= len(rows)
            numbered = all(row[0].isdigit() for row in rows) and len({row[0] for row in rows}) == len(rows)
            if numbered and quoted:
                return 1, width
        return 0, width

    def _blocks(self, encoding: str, first: int) -> Iterator[str]:
        """Whole lines from row `first` on, never cut inside quotes."""
        with self.source.open() as stream, io.TextIOWrapper(stream, encoding) as text:
            for _ in range(first):
                text.readline(_BLOCK)
            while block := text.read(_BLOCK):
                block += text.readline(_BLOCK)
                if '"' in block and block.count('"') % 2:
                    for _ in range(100):
                        block += (line := text.readline(_BLOCK))
                        if line.count('"') % 2:
                            break
                block = block.replace("\0", "").replace("\x1a", "")  # left by loggers that lose power
                if self.spans:
                    lines = block.split("\n")
                    block = "\n".join("\t".join(split_aligned(line, self.spans)) for line in lines)
                yield block if block.endswith("\n") else block + "\n"

    def _regular(self, block: str, width: int, wanted: list[int], count: int) -> list[pa.Array] | None:
        """The fast way, for a block with one row of `width` cells on each line."""
        if self.separator == " " or max(wanted) >= width or ('"' in block and f'{self.separator} "' in block):
            return None
        data = block.encode()
        keys, every = [str(i) for i in wanted], [str(i) for i in range(width)]
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(data),
                arrow_csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=every),
                arrow_csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(keys, pa.string()), include_columns=keys),
            )
        except pa.ArrowInvalid:
            return None
        return [column.combine_chunks() for column in table.columns] if len(table) == count else None

    def _ragged(
        self, block: str, width: int, wanted: list[int], line: int
    ) -> tuple[list[pa.Array], np.ndarray, list[int]]:
        """The columns, the line of each row, and the lines that have too many cells."""
        reader = csv.reader(io.StringIO(block), delimiter=self.separator, skipinitialspace=True)
        rows, lines, overlong, at = [], [], [], line
        try:
            for row in reader:
                after = line + reader.line_num
                if after > at + 1 and any("\n" in c and c.count(self.separator) >= width - 1 for c in row):
                    raise csv.Error
                if any(cell.strip() for cell in row[width:]):
                    overlong.append(at)
                else:
                    rows.append(row + [""] * (width - len(row)))
                    lines.append(at)
                at = after
        except csv.Error:
            raise InputError(
                f"{self.source.place}, line {at}: a quotation mark opens and never closes, and would swallow "
                "the rows below. Remove it."
            ) from None
        columns = [pa.array([row[i] for row in rows], pa.string()) for i in wanted]
        return columns, np.array(lines, np.int32), overlong


def _has_accents(cells: Cells) -> bool:
    return not all(pc.all(pc.string_is_ascii(column)).as_py() for column in cells.columns.values())
