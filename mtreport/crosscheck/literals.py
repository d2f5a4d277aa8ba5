"""Python values as R source code."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np

from mtreport.dependence import Dependence, Equicorrelated, OneFactor, StudentT

_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t", "\0": "\ufffd"}


def literal(value: Any) -> str:
    r"""Write one value. Text stays text, whatever it holds.

    >>> print(literal('a "b" \\ é'), literal(0.1 + 0.2), literal(float("nan")), literal(True))
    "a \"b\" \\ é" 0.30000000000000004 NA TRUE
    """
    if value is None:
        return "NULL"
    if isinstance(value, str):
        return '"' + "".join(map(_character, value)) + '"'
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, Dependence):
        return _model(value)
    if isinstance(value, tuple):
        return vector(value)
    return "NA" if math.isnan(value) else repr(float(value)).removesuffix(".0")


def vector(values: Iterable[Any], indent: str = "") -> str:
    """Write `c(...)`, in lines that fit a page."""
    lines, line = [], ""
    for item in map(literal, values):
        if line and len(line) + len(item) > 88:
            lines.append(line.rstrip())
            line = ""
        line += f"{item}, "
    lines.append(line.removesuffix(", "))
    if len(lines) == 1:
        return f"c({lines[0]})"
    body = textwrap.indent("\n".join(lines), indent + "  ")
    return f"c(\n{body}\n{indent})"


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    return character if character.isprintable() else f"\\U{{{ord(character):x}}}"


def _model(model: Dependence) -> str:
    match model:
        case Equicorrelated(rho, two_sided):
            return f"equicorrelated({literal(rho)}, two_sided = {literal(two_sided)})"
        case OneFactor(loadings):
            return f"one_factor({vector(loadings, '  ')})"
        case StudentT(rho, df):
            return f"student_t({literal(rho)}, df = {literal(df)})"
    return "independent()"
