"""SAS transport files, versions 5 and 8."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path

import pyreadstat

from mtreport.tables import limits
from mtreport.tables.dates import SAS_EPOCH
from mtreport.tables.source import GUESSED_CODE_PAGE
from mtreport.tables.table import Table

_RECORD = 80
_DATA_HEADER = re.compile(rb"HEADER RECORD\*{7}OBS(?:V8|  ) {3}HEADER RECORD!{7}")


def read_xpt(data: bytes, name: str, encoding: str | None) -> Table:
    """Read the file's one data set. Columns that SAS formats as dates become dates."""
    starts = [match.start() + _RECORD for match in _DATA_HEADER.finditer(data)]
    if len(starts) > 1:
        raise ValueError(f"{name} holds {len(starts)} data sets. Export one to a file of its own.")
    if not starts or len(data) % _RECORD:
        raise ValueError(f"{name} is cut short or damaged.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.xpt")
        path.write_bytes(data)
        try:
            return _read(path, name, encoding, data, starts[0])
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, OverflowError) as error:
            raise ValueError(f"{name} cannot be read as a SAS transport file: {error}") from None
        except UnicodeError:
            raise ValueError(f"{name} has text in another encoding. Give --encoding.") from None


def _read(path: Path, name: str, encoding: str | None, data: bytes, start: int) -> Table:
    _, about = pyreadstat.read_xport(path, metadataonly=True, encoding=encoding or "ISO-8859-1")
    rows, rest = divmod(len(data) - start, max(sum(about.variable_storage_width.values()), 1))
    limits.check_shape(name, rows, about.number_columns)
    # The format stores no count of rows; only blank padding may follow the last.
    if rest >= _RECORD or data[len(data) - rest :].strip(b" \0"):
        raise ValueError(f"{name} is cut short: it ends inside row {rows + 1}.")
    notes: tuple[str, ...] = ()
    try:
        frame, _ = pyreadstat.read_xport(path, encoding=encoding)
    except (UnicodeError, pyreadstat.ReadstatError):
        if encoding:
            raise
        frame, _ = pyreadstat.read_xport(path, encoding="WINDOWS-1252")
        notes = (GUESSED_CODE_PAGE,)
    table = Table.from_frame(frame, name)
    return replace(table, notes=notes + table.notes, _epoch=SAS_EPOCH)
