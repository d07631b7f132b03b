"""Python's values as the nodes and blocks of a request."""

import datetime
import decimal
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._child import Block, Doubles, Message
from ._errors import Error
from ._remote import Remote

DEEPEST = 200
LARGEST_WHOLE = 2**53  # Below it, each whole number is a double.
NUMBER = (numbers.Real, decimal.Decimal)
BOOLEAN = (bool, np.bool_)
DATE = (datetime.date, np.datetime64, pd.Period)


class Encoder:
    """Outlines the values of one request, and gathers their numbers."""

    def __init__(self, session: object) -> None:
        self.session = session
        self.blocks: list[Block] = []

    def encode(self, value: Any, depth: int = 0) -> Message:
        if depth > DEEPEST:
            raise Error(f"lists and dicts are nested more than {DEEPEST} deep, the limit\n  does one hold itself?")
        if isinstance(value, Remote):
            if value._session is not self.session:
                raise Error("the value belongs to another session\n"
                            "  move a model with write and read, and data with get and set")
            return value._node
        if isinstance(value, pd.DataFrame):
            return self.frame(value)
        if isinstance(value, pd.Series):
            return self.series(value, depth)
        if isinstance(value, np.ndarray):
            return self.array(value)
        if isinstance(value, (pd.Index, pd.api.extensions.ExtensionArray)):
            return self.column(pd.Series(value))
        if isinstance(value, Mapping):
            return self.record(value.items(), depth)
        if isinstance(value, (list, tuple, range)):
            return self.sequence(value, depth)
        return self.scalar(value)

    def add(self, rows: int, *columns: Doubles) -> int:
        self.blocks.append(Block(rows, [np.ascontiguousarray(column, "<f8") for column in columns]))
        return len(self.blocks) - 1

    def scalar(self, value: Any) -> Message:
        if isinstance(value, BOOLEAN):
            return {"type": "boolean", "truth": bool(value)}
        if isinstance(value, (str, os.PathLike)):
            return {"type": "string", "text": os.fsdecode(value)}
        if is_number(value) or is_missing(value):
            return {"type": "number", "block": self.add(1, np.array([double(value)]))}
        if isinstance(value, DATE):
            return {"type": "string", "text": spell_date(value).removesuffix(" 00:00:00")}
        remedy = "give a number, a string, a list, a dict, an array or a data frame"
        if callable(value):
            remedy = 'define the function in the session, as in s.run("function f(x) = 2 * x"), and pass s.f'
        raise Error(f"Sklar has no value for the type {type(value).__name__}\n  {remedy}")

    def record(self, fields: Iterable[tuple[Any, Any]], depth: int) -> Message:
        return {"type": "record", "items": [{**self.encode(v, depth + 1), "name": label(k)} for k, v in fields]}

    def sequence(self, items: list[Any] | tuple[Any, ...] | range, depth: int) -> Message:
        if all(map(is_number, items)):
            return {"type": "numbers", "block": self.add(len(items), np.array([double(item) for item in items]))}
        return {"type": "list", "items": [self.encode(item, depth + 1) for item in items]}

    def array(self, array: Any) -> Message:
        if array.dtype.names:
            return self.table([(name, as_series(array[name].ravel())) for name in array.dtype.names], array.size)
        if array.ndim == 0:
            return self.scalar(array[()])
        if array.ndim == 1:
            return self.column(as_series(array))
        if array.ndim == 2:
            array = np.asarray(array) if isinstance(array, np.matrix) else array
            return self.table([(f"x{j + 1}", as_series(column)) for j, column in enumerate(array.T)], len(array))
        raise Error(f"the array has {array.ndim} dimensions\n  reshape it to one, or to rows and columns")

    def column(self, series: Any) -> Message:
        name = "" if series.name is None else label(series.name)
        cells = cells_of(name, series)
        if isinstance(cells, dict):
            return cells
        is_mask = pd.api.types.infer_dtype(series) == "boolean" and not series.hasnans
        return {"type": "mask" if is_mask else "column", "name": name, "block": self.add(len(cells), cells)}

    def series(self, series: Any, depth: int) -> Message:
        """Keeps what the index means: dates order the rows, and names are matched to a model's variables."""
        index = series.index
        if is_dated(index) and series.dtype.kind in "iuf":
            frame = series.to_frame("x" if series.name is None else series.name)
            return {**self.table(columns_of(frame), len(frame)), "type": "series"}
        if index.inferred_type == "string" and index.is_unique:
            return self.record(series.items(), depth)
        return self.column(series)

    def frame(self, frame: Any) -> Message:
        square = frame.columns.inferred_type == "string" and not frame.empty and frame.index.equals(frame.columns)
        if square and all(dtype.kind in "iuf" for dtype in frame.dtypes):
            columns = [doubles(name, column) for name, column in frame.items()]
            return {"type": "matrix", "cells": list(frame.columns), "block": self.add(len(frame), *columns)}
        return self.table(columns_of(frame), len(frame))

    def table(self, columns: list[tuple[str, Any]], rows: int) -> Message:
        items, numeric = [], []
        for name, series in columns:
            cells = cells_of(name, series)
            if isinstance(cells, dict):
                items.append(cells)
            else:
                items.append({"type": "column", "name": name})
                numeric.append(cells)
        return {"type": "table", "items": items, "block": self.add(rows, *numeric)}


def label(name: object) -> str:
    return ".".join(str(part) for part in name if part != "") if isinstance(name, tuple) else str(name)


def is_missing(value: object) -> bool:
    return value is None or value is pd.NA or value is pd.NaT or value is np.ma.masked


def is_number(value: object) -> bool:
    return isinstance(value, NUMBER) and not isinstance(value, (bool, np.timedelta64))


def is_dated(index: Any) -> bool:
    return index.inferred_type in ("datetime64", "datetime", "date", "period")


def double(value: Any) -> float:
    if is_missing(value):
        return math.nan
    if isinstance(value, numbers.Integral) and abs(whole := int(value)) > LARGEST_WHOLE:
        if whole.bit_length() > 1023 or float(whole) != whole:
            raise Error(f"no double is exactly {whole}\n  convert it to a float to round it, or to a string")
    return float(value)


def doubles(name: str, series: Any) -> Doubles:
    try:
        if series.dtype == object:
            return np.array([double(cell) for cell in series], np.float64)
        if isinstance(series.dtype, np.dtype):
            result: Doubles = series.to_numpy(np.float64)
        else:
            result = series.to_numpy(np.float64, na_value=np.nan)
        if series.dtype.kind in "iu":
            for cell in series[np.abs(result) >= LARGEST_WHOLE]:
                double(cell)
        return result
    except Error as fault:
        raise Error(f"column {name!r}: {fault}") from None


def as_series(array: Any) -> Any:
    if isinstance(array, np.ma.MaskedArray):
        return as_series(array.data).astype(object).mask(np.broadcast_to(array.mask, array.shape))
    if array.dtype.kind == "f":
        return pd.Series(array.astype(np.float64, copy=False), copy=False)
    return pd.Series(array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("=")))


def columns_of(frame: Any) -> list[tuple[str, Any]]:
    """Puts an index that is more than row numbers in front, as dates or text, which no model takes for a variable."""
    columns = [(label(name), column) for name, column in frame.items()]
    taken, levels = {name for name, _ in columns}, []
    for k in range(frame.index.nlevels):
        level = frame.index.get_level_values(k)
        if level.name is None and (level.dtype.kind in "iu" or level.empty) or label(level.name) in taken:
            continue
        name = label(level.name) if level.name is not None else "date" if is_dated(level) else "index"
        while name in taken:
            name += "_"
        taken.add(name)
        levels.append((name, pd.Series(level if is_dated(level) else level.astype("category"))))
    return levels + columns


def spell_date(date: Any) -> str:
    if isinstance(date, pd.Period):
        daily = date.end_time - date.start_time < pd.Timedelta(days=28)
        return str(date.start_time if daily else date.start_time.date())
    return str(date).replace("T", " ")


def cells_of(name: str, series: Any) -> Doubles | Message:
    """Returns a column's numbers, or the node of its text or dates."""
    if series.dtype.kind in "biuf":
        return doubles(name, series)
    missing, cells = series.isna().tolist(), series.tolist()
    present = {type(cell): cell for cell, absent in zip(cells, missing) if not absent}.values()
    categorical = isinstance(series.dtype, pd.CategoricalDtype)
    if series.dtype.kind == "M" or present and all(isinstance(cell, DATE) for cell in present):
        spelt = ["" if absent else spell_date(cell) for cell, absent in zip(cells, missing)]
        return {"type": "dates", "name": name, "cells": spelt}
    if categorical or series.dtype.kind not in "mc" and all(isinstance(cell, (str, datetime.time)) for cell in present):
        spelt = ["" if absent else str(cell) for cell, absent in zip(cells, missing)]
        return {"type": "text", "name": name, "cells": spelt}
    if present and all(is_number(cell) or isinstance(cell, BOOLEAN) for cell in present):
        return doubles(name, series.astype(object))
    kinds = " and ".join(sorted(type(cell).__name__ for cell in present)) or series.dtype
    raise Error(f"{f'column {name!r}' if name else 'the array'} holds {kinds}\n"
                "  a column holds numbers, text or dates: convert it with astype, or leave it out")
