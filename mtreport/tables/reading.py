"""One way in for every format. The content decides which it is, not the file's suffix."""

import hashlib
from dataclasses import replace
from pathlib import Path

from mtreport._progress import Progress, silent
from mtreport.tables.delimited import read_delimited
from mtreport.tables.options import ReadOptions
from mtreport.tables.source import decompress, fetch, to_utf8
from mtreport.tables.table import Table

_DEFAULTS = ReadOptions()


def read_table(
    source: str | Path, options: ReadOptions = _DEFAULTS, progress: Progress = silent
) -> Table:
    """Read a table from a file, a pipe, or standard input ("-")."""
    name = "standard input" if str(source) in ("-", "/dev/stdin") else Path(source).name
    data = fetch("-" if str(source) == "-" else source, name)
    digest = hashlib.sha256(data).hexdigest()
    data = decompress(data, name)
    data, notes = to_utf8(data, name, options.encoding)
    table = read_delimited(data, name, options, progress)
    return replace(table, sha256=digest, notes=notes + table.notes, _decimal=options.decimal_mark)
