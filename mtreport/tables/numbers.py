"""Numbers as people type them, parsed with correct rounding."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mtreport._types import Floats
from mtreport.tables.cells import MISSING_NUMBER, TEXT, blank_out, matches

_MISSING = pa.array(sorted(MISSING_NUMBER), TEXT)
_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_INFINITE = r"(?i)^[+-]?inf(inity)?$"
_RESPELLINGS = (
    (r"^[−–]", "-"),
    (r"([eE])−", r"\1-"),
    (r"^\(([\d.,][^()]*)\)$", r"-\1"),  # An accountant's negative.
    (r"^([\d.,]*\d)-$", r"-\1"),
    (r"(\d)[dD]([+-]\d+)$", r"\1e\2"),  # Fortran's exponent.
    (r"(\d) ?[x×] ?10\^([+-]?\d+)$", r"\1e\2"),
)
_SPACERS = " '’\u00a0\u202f\u2009"
_OTHER = {".": ",", ",": "."}
_LOOKS_NUMERIC = re.compile(
    rf"[<>≤≥]?=?\s*[(+\-−–]?(\d{{1,3}}([{_SPACERS}.,]\d{{3}})+|\d+|(?=[.,]\d))(\.\d*|,\d+)?"
    r"([eEdD][+\-−]?\d+)?\s*%?\)?"
)


class CellError(ValueError):
    """A cell cannot be read. The table adds where it is."""

    def __init__(self, position: int, problem: str) -> None:
        super().__init__(problem)
        self.position = position


class AmbiguousError(CellError):
    """A cell has two readings, and an option must choose."""


@dataclass(frozen=True)
class DecimalMark:
    """What is known about a file's decimal mark."""

    stated: str | None
    in_file: Callable[[], set[str]]
    """The marks that the whole table uses, asked only if a column does not settle it."""


def looks_numeric(cell: str) -> bool:
    """Whether one cell is a number or a bound in some spelling, for finding a table's layout."""
    return _LOOKS_NUMERIC.fullmatch(cell) is not None


def marks_in(cells: pa.ChunkedArray) -> set[str]:
    """The decimal marks that some cell shows beyond doubt, as 0,5 does and 1,234 does not."""
    found = set()
    for mark, other in _OTHER.items():
        decimal = rf"^[(+\-−]?([\d{other}]*\d)?[{mark}]\d+([eE][+-]?\d+)?\s?%?\)?$"
        if (matches(cells, decimal) & ~matches(cells, _doubtful(mark))).any():
            found.add(mark)
    return found


def _doubtful(mark: str) -> str:
    return rf"^[(+\-−]?[1-9]\d{{0,2}}[{mark}]\d{{3}}\)?$"


def parse_numbers(cells: pa.ChunkedArray, decimal: DecimalMark) -> Floats:
    """Read text cells, with NaN for missing ones and 1.5% as 0.015."""
    cells = blank_out(cells, pc.is_in(pc.ascii_lower(cells), _MISSING))
    values = None if decimal.stated == "," or _contains(cells, ",") else _cast(cells)
    if values is None:
        values = _cast_simply_respelled(cells, decimal)
        return _parse_spelled(cells, decimal) if values is None else values
    if decimal.stated is None and decimal.in_file() == {","}:
        _thousands_mark(cells, decimal)
    return values


def _cast(cells: pa.ChunkedArray) -> Floats | None:
    try:
        return np.require(cells.cast(pa.float64()).to_numpy(), requirements="W")
    except pa.ArrowInvalid:
        return None


def _cast_simply_respelled(cells: pa.ChunkedArray, decimal: DecimalMark) -> Floats | None:
    """A short cut for whole columns like 0,05 or 1.5%, since a file may have thousands."""
    mark = "," if _contains(cells, ",") else "."
    if decimal.stated not in (None, mark) or (mark == "," and _contains(cells, ".")):
        return None
    pointed = pc.replace_substring(cells, ",", ".")
    if pc.all(pc.ends_with(cells, "%")).as_py():
        return _cast(pc.replace_substring(pointed, "%", "e-2"))
    values = _cast(pointed) if mark == "," else None
    if values is None or decimal.stated or not (np.abs(values) >= 1).any():
        return values
    return None if matches(cells, _doubtful(",")).any() else values


def _contains(cells: pa.ChunkedArray, text: str) -> bool:
    return bool(pc.any(pc.match_substring(cells, text)).as_py())


def _parse_spelled(typed: pa.ChunkedArray, decimal: DecimalMark) -> Floats:
    cells = typed
    if matches(cells, r"[^\d.,eE%+-]|-$").any():
        for pattern, replacement in _RESPELLINGS:
            cells = pc.replace_substring_regex(cells, pattern, replacement)
        spaced = rf"^[+-]?\d{{1,3}}([{_SPACERS}]\d{{3}})+([.,]\d*)?$|^[^{_SPACERS}]+[{_SPACERS}]%$"
        cells = _replace_where(cells, spaced, f"[{_SPACERS}]", "")
    percent = matches(cells, "%$")
    if percent.any():
        cells = pc.replace_substring_regex(cells, "%$", "")
    # Nobody groups the thousands of a percentage, so there 1,234 is not in doubt.
    thousands = _thousands_mark(blank_out(cells, pa.array(percent)), decimal)
    if thousands:
        grouped = rf"^[+-]?[1-9]\d{{0,2}}([{thousands}]\d{{3}})+([{_OTHER[thousands]}]\d*)?$"
        cells = _replace_where(cells, grouped, f"[{thousands}]", "")
    contrary = matches(cells, f"[{_OTHER[decimal.stated]}]") if decimal.stated else False
    cells = pc.replace_substring(cells, ",", ".")
    unread = ~matches(cells, f"{_PLAIN}|{_INFINITE}") & np.asarray(cells.is_valid())
    if (unread | contrary).any():
        position = int((unread | contrary).argmax())
        reason = "" if unread[position] else f" with the decimal mark {decimal.stated!r}"
        raise CellError(
            position,
            f"{typed[position].as_py()[:60]!r} is not a number{reason}. "
            "Correct it, or leave the cell empty if the value is missing.",
        )
    return _from_percentages(cells, percent) if percent.any() else _to_floats(cells)


def _to_floats(cells: pa.ChunkedArray) -> Floats:
    return np.array(cells.cast(pa.float64()).to_numpy())


def _from_percentages(cells: pa.ChunkedArray, percent: np.ndarray) -> Floats:
    values = _to_floats(cells)
    bare = ~percent & ~np.isnan(values) & (values != 0)
    if bare.any():
        position = int(bare.argmax())
        raise AmbiguousError(
            position,
            f"{cells[position].as_py()!r} has no % sign, but other cells of the column have one. "
            "Write them all the same way.",
        )
    # Moving the exponent rounds once, where dividing by 100 would round twice.
    shifted = _to_floats(pc.replace_substring_regex(cells, r"^([+\-\d.]+)$", r"\1e-2"))
    return np.where(matches(cells, "[eE]"), values / 100, shifted)


def _replace_where(cells: pa.ChunkedArray, where: str, old: str, new: str) -> pa.ChunkedArray:
    chosen = matches(cells, where)
    if not chosen.any():
        return cells
    return pc.if_else(chosen, pc.replace_substring_regex(cells, old, new), cells)


def _thousands_mark(cells: pa.ChunkedArray, decimal: DecimalMark) -> str | None:
    """Decide which of "." and "," groups digits in this column, if either does."""
    if decimal.stated:
        return _OTHER[decimal.stated]
    if not matches(cells, r"^[+-]?[1-9]\d{0,2}[.,]\d{3}($|[.,])").any():
        return None
    marks = marks_in(cells)
    if len(marks) == 1:
        return _OTHER[marks.pop()]
    commas, points = matches(cells, _doubtful(",")), matches(cells, _doubtful("."))
    if not marks and not (commas.any() and points.any()):
        in_file = decimal.in_file()
        if commas.any() and len(in_file) == 1:
            return "." if "," in in_file else ","
        if points.any() and in_file != {","}:
            return ","
    if not (commas | points).any():
        return "," if matches(cells, r",\d{3},").any() else "."
    position = int((commas | points).argmax())
    cell = cells[position].as_py()
    raise AmbiguousError(
        position,
        f"{cell!r} could mean {cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}. "
        "Give --decimal comma or --decimal point.",
    )
