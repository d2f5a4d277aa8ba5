"""One way in for every format. The content decides which it is, not the file's suffix."""

import hashlib
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from mtreport._progress import Progress, silent
from mtreport.tables.delimited import read_delimited
from mtreport.tables.options import ReadOptions
from mtreport.tables.source import decompress, fetch, is_rds, is_xpt, to_utf8
from mtreport.tables.table import Table

_DEFAULTS = ReadOptions()
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook. Save it as plain .xlsx",
    b"RDX2\n": "an R workspace. In R, save the one table with saveRDS",
    b"RDX3\n": "an R workspace. In R, save the one table with saveRDS",
    b"**COMPRESSED**": "a SAS CPORT file. Export it with the XPORT engine",
    bytes(12) + b"\xc2\xea\x81\x60": "a SAS data set. Export it as a transport file or CSV",
    b"PAR1\x15": "a Parquet file. Save it as CSV",
    b"$FL2": "an SPSS file. Save it as CSV",
    b"<stata_dta>": "a Stata file. Save it as CSV",
    b'{\n  "format": "mtreport-': "stored results, not data. Open it with mtreport.load_results",
    b"%PDF-": "a PDF document. Give the table as CSV or .xlsx",
    b"{\\rtf": "an RTF document. Save it as plain text",
}


def read_table(
    source: str | Path, options: ReadOptions = _DEFAULTS, progress: Progress = silent
) -> Table:
    """Read a table from a file, a pipe, or standard input ("-")."""
    name = "standard input" if str(source) in ("-", "/dev/stdin") else Path(source).name
    if name.lower().endswith(".toml"):
        raise ValueError(f"{name} is a plan, not a table. Run it with: mtreport run {name}")
    data = fetch(source, name)
    digest = hashlib.sha256(data).hexdigest()
    data = decompress(data, name)
    notes: tuple[str, ...] = ()
    table = _read_binary(data, name, options, progress)
    if table is None:
        data, notes = to_utf8(data, name, options.encoding)
        table = read_delimited(data, name, options, progress)
    if not len(table):
        raise ValueError(f"{name} has no rows of data.")
    pa.default_memory_pool().release_unused()
    return replace(table, sha256=digest, notes=notes + table.notes, _decimal=options.decimal_mark)


def _read_binary(data: bytes, name: str, options: ReadOptions, progress: Progress) -> Table | None:
    """Each format's library is slow to import, so it loads only for a file that needs it."""
    if data.startswith(b"PK\x03\x04"):
        from mtreport.tables.xlsx_reader import read_xlsx

        return read_xlsx(data, name, options.sheet, progress)
    if options.sheet is not None:
        raise ValueError(f"{name} is not an .xlsx workbook, so --sheet does not apply.")
    if is_xpt(data):
        from mtreport.tables.xpt_reader import read_xpt

        return read_xpt(data, name, options.encoding)
    if is_rds(data):
        from mtreport.tables.rds_reader import read_rds

        return read_rds(data, name, options.encoding)
    for magic, explanation in _UNSUPPORTED.items():
        if data.startswith(magic):
            raise ValueError(f"{name} is {explanation}.")
    return None
