"""From rows of text, out of a text file or a worksheet, to a table."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from mtreport._types import Integers
from mtreport.tables import limits
from mtreport.tables.cells import TEXT, as_text, trim, trimmed
from mtreport.tables.layout import SAMPLE_ROWS, Layout, Row, is_comment, is_words
from mtreport.tables.table import Table

_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Body:
    """The trimmed cells below the header, and each row's number."""

    columns: list[pa.ChunkedArray]
    numbers: Integers


def take_sample(rows: Iterable[Row]) -> list[Row]:
    """The first rows that are not blank, trimmed. Opening comments do not use up the sample."""
    sample: list[Row] = []
    counted = cells = 0
    for row in rows:
        tidy = [trim(cell) for cell in row.cells]
        if any(tidy):
            sample.append(Row(row.number, tidy))
            counted += not is_comment(tidy)
            cells += len(tidy)
        if counted >= SAMPLE_ROWS or len(sample) > 10_000 or (cells > 100_000 and counted > 10):
            break
    return sample


def collect(rows: Iterable[Row], layout: Layout, name: str) -> Body:
    """Gather the data rows into columns, refusing any row that does not fit the header."""
    width = len(layout.headings)
    fitted = _fitted(rows, layout, name)
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    numbers = [np.empty(0, dtype=np.intp)]
    while batch := list(islice(fitted, min(20_000, _CELLS_AT_ONCE // width + 1))):
        height = len(batch)
        numbers.append(np.array([row.number for row in batch], dtype=np.intp))
        limits.check_shape(name, sum(map(len, numbers)), width)
        # One array for the batch keeps the cost per column low in a very wide table.
        by_row = trimmed(pa.array(list(chain.from_iterable(row.cells for row in batch)), TEXT))
        by_column = by_row.take(np.arange(height * width).reshape(height, width).T.ravel())
        for index, column in enumerate(chunks):
            column.append(by_column.slice(index * height, height))
    return Body([pa.chunked_array(column, TEXT) for column in chunks], np.concatenate(numbers))


def _fitted(rows: Iterable[Row], layout: Layout, name: str) -> Iterator[Row]:
    width = needed = len(layout.headings)
    while layout.has_header and needed > 1 and not layout.headings[needed - 1]:
        needed -= 1  # The header ends in stray delimiters.
    blank_above = False
    unfit = None
    for row in rows:
        if row.number < layout.first_row:
            continue
        cells = row.cells
        if len(cells) == width and unfit is None:
            blank_above = False
            yield row
        elif not any(map(trim, cells)):
            blank_above = True
            yield Row(row.number, [""] * width)
        elif is_comment(cells) and len(cells) != width:
            continue
        elif len(cells) < needed and blank_above and _is_remark(cells):
            unfit = unfit or row  # A footnote, unless more data follow.
            yield Row(row.number, [", ".join(cells)] + [""] * (width - 1))
        elif unfit or len(cells) < needed or any(map(trim, cells[width:])):
            raise _ragged(unfit or row, layout, name)
        else:
            yield Row(row.number, (cells + [""] * width)[:width])


def _is_remark(cells: list[str]) -> bool:
    text = " ".join(cells).strip()
    return " " in text and is_words([text])


def _ragged(row: Row, layout: Layout, name: str) -> ValueError:
    count, width = len(row.cells), len(layout.headings)
    mend = (
        "The file may be cut short; write a missing value as NA"
        if count < width
        else "Put quotes round any cell that holds the delimiter"
    )
    return ValueError(
        f"{name}, row {row.number} has {count} {'cell' if count == 1 else 'cells'} where the "
        f"table has {width}. {mend}, or give --delimiter if the columns were split wrongly."
    )


def assemble(body: Body, layout: Layout, name: str, notes: tuple[str, ...] = ()) -> Table:
    """Drop empty rows, footnotes and unnamed empty columns, and make the table."""
    used = [
        (heading, column)
        for heading, column in zip(layout.headings, body.columns, strict=True)
        if heading or column.null_count < len(column)
    ]
    headings, columns = [heading for heading, _ in used], [column for _, column in used]
    keep, footnote = _rows_to_keep(columns, len(body.numbers))
    if not keep.any():
        raise ValueError(f"{name} has a header but no rows of data.")
    notes, numbers = notes + layout.notes, body.numbers
    if footnote is not None:
        notes += (f"The text below the table, from row {numbers[footnote]}, was not read.",)
    if not keep.all():
        mask = pa.array(keep)
        columns, numbers = [column.filter(mask) for column in columns], numbers[keep]
    if not layout.has_header and len(numbers) == 1 and _is_list(columns):
        numbers = np.repeat(numbers, len(columns))
        headings, columns = [""], [pa.chunked_array([_first_cells(columns)], TEXT)]
    return Table.from_columns(
        name, headings, columns, numbers, notes=notes, has_header=layout.has_header
    )


def _is_list(columns: list[pa.ChunkedArray]) -> bool:
    """Whether a lone row is a list of numbers typed on one line."""
    return not any(is_words([cell]) for cell in _first_cells(columns))


def _first_cells(columns: list[pa.ChunkedArray]) -> list[str]:
    return [as_text(column)[0].as_py() for column in columns]


def _rows_to_keep(columns: list[pa.ChunkedArray], height: int) -> tuple[np.ndarray, int | None]:
    """Return which rows hold data, and the position where footnotes start, if they do."""
    beyond_first = np.zeros(height, dtype=bool)
    for column in columns[1:]:
        beyond_first |= np.asarray(column.is_valid(), dtype=bool)
        if beyond_first.all():
            return beyond_first, None
    keep = beyond_first | np.asarray(columns[0].is_valid(), dtype=bool)
    if len(columns) == 1:
        # A gap inside a lone column is an empty cell, and so a missing value.
        return np.logical_or.accumulate(keep[::-1])[::-1], None
    if not beyond_first.any():
        return keep, None
    end = height - int(beyond_first[::-1].argmax())
    below = as_text(columns[0][end:]).drop_null().to_pylist()
    if below and not keep[end] and all(_is_remark([cell]) for cell in below):
        footnote = end + int(keep[end:].argmax())
        keep[end:] = False
        return keep, footnote
    return keep, None
