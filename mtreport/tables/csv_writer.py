"""Result tables as CSV, a slice at a time."""

from collections.abc import Iterable
from typing import BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mtreport._progress import Progress, silent
from mtreport.tables.cells import as_text, from_series

_ROWS_AT_ONCE = 100_000
_FORMULA = r"^(\s*[=+\-@]|[\t\r])"
# A signed number, or a sign alone as in a strand column, is nothing that a spreadsheet runs.
_HARMLESS = r"^[+-]([0-9.,]*([eE][+-]?[0-9]+)? ?%?|Inf|inf|-+)$"


def write_csv(
    frames: Iterable[pd.DataFrame],
    stream: BinaryIO,
    progress: Progress = silent,
    total_rows: int | None = None,
) -> None:
    """Write frames that share their columns as one UTF-8 table, without their index.

    Floats get the shortest digits that read back exactly. Text that a spreadsheet would run as
    a formula gets an apostrophe before it. Progress is reported if `total_rows` is given.
    """
    header: list[str] | None = None
    done = 0
    for frame in frames:
        names = [str(name) for name in frame.columns]
        if header is None:
            header = names
            stream.write(",".join(_fields(pd.Series(names)).to_pylist()).encode() + b"\n")
        elif names != header:
            raise ValueError(f"Every chunk must have the columns {header}; one has {names}.")
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            rows = frame.iloc[start : start + _ROWS_AT_ONCE]
            stream.write(_lines(rows))
            done += len(rows)
            if total_rows:
                progress("Writing CSV", done, total_rows)


def _lines(rows: pd.DataFrame) -> bytes:
    lines = pc.binary_join_element_wise(*(_fields(column) for _, column in rows.items()), ",")
    if rows.shape[1] == 1:  # Most readers would skip a blank line.
        lines = pc.if_else(pc.equal(lines, ""), '""', lines)
    block = pa.ListArray.from_arrays([0, len(lines)], lines.combine_chunks())
    return pc.binary_join(block, "\n")[0].as_buffer().to_pybytes() + b"\n"


def _fields(column: pd.Series) -> pa.ChunkedArray:
    values = from_series(column)
    fields = as_text(values).cast(pa.string()).fill_null("")
    if not pa.types.is_large_string(values.type):
        return fields
    risky = pc.match_substring_regex(fields, _FORMULA)
    if pc.any(risky).as_py():
        risky = pc.and_not(risky, pc.match_substring_regex(fields, _HARMLESS))
        fields = pc.if_else(risky, pc.binary_join_element_wise("'", fields, ""), fields)
    # Semicolons and tabs too: a spreadsheet that splits on them must not find a formula there.
    special = pc.match_substring_regex(fields, r'[",;\t\r\n]')
    if pc.any(special).as_py():
        quoted = pc.binary_join_element_wise('"', pc.replace_substring(fields, '"', '""'), '"', "")
        fields = pc.if_else(special, quoted, fields)
    return fields
