"""R's .rds files: a data frame, matrix, vector, list of columns or time series. R is not run."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import rdata

from mtreport.tables import limits
from mtreport.tables.dates import R_EPOCH
from mtreport.tables.table import Table

Attributes = Mapping[str, Any]


def read_rds(data: bytes, name: str, encoding: str | None) -> Table:
    """Read an uncompressed, serialised R object."""
    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "data.frame": _data_frame,
        "Date": _dates,
        "POSIXct": _times,
        "ts": _regular_series,
        "integer64": _long_integers,
    }
    sequences = dict.fromkeys((b"compact_intseq", b"compact_realseq"), _sequence)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # One for each class without a constructor.
            parsed = rdata.parser.parse_data(
                data,
                extension=".rds",
                altrep_constructor_dict={**rdata.parser.DEFAULT_ALTREP_MAP, **sequences},
            )
            classes["zoo"] = partial(_indexed_series, source=parsed.object)
            frame = _to_frame(
                rdata.conversion.convert(
                    parsed, constructor_dict=classes, default_encoding=encoding or "utf-8"
                )
            )
    except Exception as error:  # rdata signals damage with assertions and much else.
        raise ValueError(
            f"{name} cannot be read as a table ({str(error) or 'it is damaged'}). "
            "In R, save a plain data frame with saveRDS or write.csv."
        ) from None
    limits.check_shape(name, *frame.shape)
    return replace(Table.from_frame(frame, name), _epoch=R_EPOCH)


def _sequence(state: Any) -> Any:
    """R stores 1:n in a few bytes, however large n is."""
    length, start, step = state.value
    limits.check_shape("a sequence", int(length), 1)
    kind = b"compact_intseq" if abs(start) + abs(step) * length < 2**31 else b"compact_realseq"
    return rdata.parser.DEFAULT_ALTREP_MAP[kind](state)


def _to_frame(value: Any) -> pd.DataFrame:
    if isinstance(value, pd.DataFrame):
        return value
    if isinstance(value, Mapping):
        columns = {key: _to_frame(column) for key, column in value.items()}
        shapes = {column.shape for column in columns.values()}
        if len(shapes) != 1 or shapes.pop()[1] != 1:
            raise ValueError("it is a list whose parts are not columns of one length")
        cells = {key: column.iloc[:, 0].array for key, column in columns.items()}
        return pd.DataFrame(cells, index=next(iter(columns.values())).index)
    if getattr(value, "ndim", None) not in (1, 2):
        raise ValueError("it is not a data frame, a matrix or a vector")
    frame = pd.DataFrame(value.to_pandas() if hasattr(value, "to_pandas") else value)
    frame.index.name = None
    if value.ndim == 1:
        frame.columns = ["x"]  # As write.csv heads a vector.
    elif frame.columns.dtype.kind == "i":
        frame.columns = [f"V{number + 1}" for number in frame.columns]
    return frame


def _data_frame(columns: Attributes, attributes: Attributes) -> pd.DataFrame:
    if len(columns) != len(attributes["names"]):
        raise ValueError("two of its columns have the same name")
    # A column that carries names of its own arrives wrapped by xarray.
    plain = {key: each.data if hasattr(each, "dims") else each for key, each in columns.items()}
    return rdata.conversion.dataframe_constructor(plain, attributes)


def _floats(values: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(values).astype(float), np.nan)


def _dates(days: Any, attributes: Attributes) -> np.ndarray:
    return np.floor(_floats(days)).astype("datetime64[D]").astype("datetime64[s]")


def _times(seconds: Any, attributes: Attributes) -> np.ndarray:
    """The clock times in the zone that R recorded, or else in UTC."""
    zone = str(np.ravel(attributes.get("tzone", ""))[0]) or "UTC"
    moments = pd.to_datetime(_floats(seconds), unit="s", utc=True)
    return moments.tz_convert(zone).tz_localize(None).to_numpy()


def _long_integers(bits: Any, attributes: Attributes) -> Any:
    values = np.asarray(bits, dtype=np.float64).view(np.int64)
    return pd.arrays.IntegerArray(values, values == np.iinfo(np.int64).min)


def _indexed_series(values: Any, attributes: Attributes, source: Any) -> pd.DataFrame:
    index = np.asarray(attributes["index"])
    if "xts" in attributes["class"] and index.dtype.kind != "M":
        index = _times(index, _index_attributes(source))
    return _to_frame(values).set_axis(pd.Index(index, name="date"))


def _index_attributes(series: Any) -> Attributes:
    """xts keeps its time zone on an index without a class, whose attributes rdata drops."""
    pair = series.attributes
    while pair.value:
        value, pair = pair.value
        if value.attributes and "tzone" in (found := rdata.conversion.convert(value.attributes)):
            return found
    return {}


def _regular_series(values: Any, attributes: Attributes) -> pd.DataFrame:
    start, _, frequency = attributes["tsp"]
    frame = _to_frame(values)
    if frequency not in (1, 4, 12):
        return frame
    months = round((start - 1970) * 12) + np.arange(1, len(frame) + 1) * int(12 // frequency)
    last_days = months.astype("datetime64[M]").astype("datetime64[D]") - np.timedelta64(1, "D")
    return frame.set_axis(pd.Index(last_days, name="date"))
