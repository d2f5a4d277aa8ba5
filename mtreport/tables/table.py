"""A user's table, whatever its format, which can say where each cell came from."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

from mtreport._errors import suggestion
from mtreport._types import Booleans, Floats
from mtreport.tables import cells as arrow
from mtreport.tables.dates import EXCEL_EPOCH, Dates, is_date, parse_dates
from mtreport.tables.numbers import AmbiguousError, CellError, DecimalMark, marks_in, parse_numbers

_MISSING_TEXT = pa.array(arrow.MISSING_TEXT, arrow.TEXT)
_DATE_HEADING = re.compile(r"(?i)(?<![a-z])(date|datum)|(?-i:Date)|^(month|period)\b")
_BOUND = r"^(<=?|>=?|≤|≥)\s*([\d.,])"


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Named columns of equal length. Make one with `read_table` or `Table.from_frame`."""

    name: str
    _cells: Mapping[str, pa.ChunkedArray]
    _rows: NDArray[np.integer[Any]]
    """The number by which the user knows each row."""
    sha256: str | None = None
    notes: tuple[str, ...] = ()
    """Choices made in reading that a report's reader should know."""
    row_names: str | None = None
    """The first column, if it is R's row names or a pandas index without a heading."""
    has_header: bool = True
    repeated: Mapping[str, str] = field(default_factory=dict)
    """For each column that was renamed because its heading repeats, that heading."""
    _typed: bool = False
    """The format tells text from numbers, so text is never taken for anything else."""
    _decimal: str | None = None
    _epoch: date = EXCEL_EPOCH

    @classmethod
    def from_columns(
        cls,
        name: str,
        headings: Sequence[str],
        columns: Sequence[pa.ChunkedArray],
        rows: NDArray[np.integer[Any]],
        **details: Any,
    ) -> "Table":
        """Assemble what a reader found, giving every column a name of its own."""
        headings = [_tidy_heading(heading) for heading in headings]
        taken = set(headings)
        cells: dict[str, pa.ChunkedArray] = {}
        copies: dict[str, int] = {}
        repeated = {}
        for number, (heading, column) in enumerate(zip(headings, columns, strict=True), start=1):
            unique = stem = heading or f"column {number}"
            while unique in cells or (unique != heading and unique in taken):
                copies[stem] = copies.get(stem, 1) + 1
                unique = f"{stem} ({copies[stem]})"
            if heading in cells:
                repeated[unique] = heading
            cells[unique] = column
        if repeated:
            note = f"Columns that repeat a heading were renamed {listing(list(repeated))}."
            details["notes"] = (*details.get("notes", ()), note)
        if len(cells) > 1 and headings[0] in ("", "Unnamed: 0") and details.get("has_header", True):
            details["row_names"] = next(iter(cells))
        return cls(name, cells, rows, repeated=repeated, **details)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, name: str = "the table") -> "Table":
        """Wrap a DataFrame. An index that is named, or is not integers, comes first."""
        headings = [
            " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
            for label in frame.columns
        ]
        columns = [column for _, column in frame.items()]
        for level in reversed(range(frame.index.nlevels)):
            index = frame.index.get_level_values(level)
            if index.name in frame.columns or (index.name is None and index.dtype.kind in "iu"):
                continue
            headings.insert(0, "" if index.name is None else str(index.name))
            columns.insert(0, pd.Series(index))
        stored = map(arrow.from_series, columns)
        cells = [arrow.trimmed(each) if each.type == arrow.TEXT else each for each in stored]
        return cls.from_columns(name, headings, cells, np.arange(1, len(frame) + 1), _typed=True)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The columns' names, in order."""
        return tuple(self._cells)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Table {self.name}: {len(self):,} rows, {len(self.columns):,} columns>"

    def find(self, name: str) -> str:
        """Return the column so named, ignoring letter case and spaces if none is exactly."""
        found = [name] if name in self._cells else self._by_loose_name.get(_loosen(name), [])
        if not found:
            is_list = all(_loosen(part) in self._by_loose_name for part in name.split(","))
            hint = " For several, repeat the flag." if is_list else suggestion(name, self.columns)
            raise ValueError(
                f"{self.name} has no column {name!r}.{hint} "
                f"Its columns are {listing(self.columns)}."
            )
        if len(found) > 1:
            raise ValueError(f"In {self.name}, {name!r} could be any of {listing(found)}.")
        if found[0] in self.repeated.values():
            raise ValueError(f"{self.name} has several columns headed {found[0]!r}. Rename one.")
        return found[0]

    def locate(self, position: int, column: str) -> str:
        """Say where a cell is, by the row number that the user sees in their editor."""
        return f"{self.name}, row {self._rows[position]}, column {column!r}"

    def take(self, mask: ArrayLike) -> "Table":
        """Keep the rows where `mask` is true. They keep their numbers."""
        keep = pd.array(mask, dtype="boolean").to_numpy(dtype=bool, na_value=False)
        chosen = pa.array(keep)
        cells = {name: column.filter(chosen) for name, column in self._cells.items()}
        table = replace(self, _cells=cells, _rows=self._rows[keep])
        # Fewer rows must not change how a number is read.
        vars(table)["_decimal_marks"] = self._decimal_marks
        return table

    def text(self, column: str, *, verbatim: bool = False) -> pd.Series:
        """The cells as typed. Words such as NA are missing, unless `verbatim`."""
        cells = arrow.as_text(self._column(column))
        if not (verbatim or self._typed):
            cells = arrow.blank_out(cells, pc.is_in(cells, _MISSING_TEXT))
        return arrow.to_series(cells, column)

    def original(self, column: str) -> pd.Series:
        """The column for passing on: stored numbers as numbers, and all else as typed."""
        cells = self._column(column)
        if pa.types.is_floating(cells.type):
            return cells.to_pandas().rename(column)
        if pa.types.is_integer(cells.type) or pa.types.is_boolean(cells.type):
            return cells.to_pandas(types_mapper=pd.ArrowDtype).rename(column)
        return self.text(column, verbatim=True)

    def numbers(self, column: str) -> Floats:
        """The cells as numbers, NaN where missing. 1.5% is 0.015."""
        with self._locating(column):
            return self._parse(self._column(column))

    def bounded_numbers(self, column: str) -> tuple[Floats, Booleans, Booleans]:
        """Like `numbers`, but <0.001 is its bound. Also return where < and where > stood."""
        cells = self._column(column)
        below = above = np.zeros(len(self), dtype=bool)
        if cells.type == arrow.TEXT and arrow.matches(cells, _BOUND).any():
            below, above = arrow.matches(cells, "^[<≤]"), arrow.matches(cells, "^[>≥]")
            cells = pc.replace_substring_regex(cells, _BOUND, r"\2")
        with self._locating(column):
            values = self._parse(cells)
        return values, below & ~np.isnan(values), above

    def has_percent_signs(self, column: str) -> bool:
        """Whether cells are written as 1.5%, which `numbers` has already made fractions."""
        cells = self._column(column)
        if cells.type != arrow.TEXT:
            return False
        return bool(pc.any(pc.match_substring(cells, "%")).as_py())

    def is_numeric(self, column: str) -> bool:
        """Whether every cell is a number or missing, and the format does not call it text."""
        cells = self._column(column)
        if self._typed or cells.type != arrow.TEXT:
            return arrow.is_number_type(cells)
        try:
            if len(cells) > 1000:  # Text usually shows at once.
                self._parse(cells[:1000])
            self._parse(cells)
        except CellError as error:
            # A number with two readings is still a number, and `numbers` will ask about it.
            return isinstance(error, AmbiguousError)
        return True

    def is_dates(self, column: str) -> bool:
        """Whether most cells are dates; `dates` names any that is not.

        Counts of days, as Excel and SAS store dates, count only under a heading such as "date".
        """
        cells = self._column(column)
        if arrow.is_date_type(cells):
            return True
        first = arrow.as_text(cells[:1000].drop_null()[:9]).to_pylist()
        sample = [cell for cell in first if cell.lower() not in arrow.MISSING_NUMBER]
        epoch = self._epoch if _DATE_HEADING.search(column) else None
        if column == self.row_names and self._epoch == EXCEL_EPOCH:
            epoch = self._epoch
        return sum(is_date(cell, epoch) for cell in sample) > len(sample) / 2

    def dates(self, column: str, day_first: bool | None = None) -> Dates:
        """The cells as days, NaT where missing. A month without a day is its last day."""
        cells = self._column(column)
        if arrow.is_date_type(cells):
            return cells.to_numpy().astype("datetime64[D]")
        with self._locating(column):
            return parse_dates(arrow.as_text(cells).to_pylist(), day_first, self._epoch)

    def _column(self, name: str) -> pa.ChunkedArray:
        return self._cells[name if name in self._cells else self.find(name)]

    def _parse(self, cells: pa.ChunkedArray) -> Floats:
        if arrow.is_number_type(cells):
            return np.array(cells.to_numpy(), dtype=np.float64)
        decimal = DecimalMark(self._decimal, lambda: self._decimal_marks)
        return parse_numbers(arrow.as_text(cells), decimal)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        texts = [cells for cells in self._cells.values() if cells.type == arrow.TEXT]
        chunks = [chunk for cells in texts[:200] for chunk in cells[:1000].chunks]
        return marks_in(pa.chunked_array(chunks, arrow.TEXT).combine_chunks())

    @cached_property
    def _by_loose_name(self) -> dict[str, list[str]]:
        index: dict[str, list[str]] = {}
        for column in self.columns:
            index.setdefault(_loosen(column), []).append(column)
        return index

    @contextmanager
    def _locating(self, column: str) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise ValueError(f"{self.locate(error.position, column)}: {error}") from None


def listing(names: Sequence[str], most: int = 20) -> str:
    """Quote names for a message, cutting a long list short."""
    shown = ", ".join(repr(name[:60]) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def _tidy_heading(heading: str) -> str:
    return re.sub(r"[\r\n]\s*|\u00a0", " ", unicodedata.normalize("NFC", arrow.trim(heading)))


def _loosen(name: str) -> str:
    return "".join(_tidy_heading(name).casefold().split())
