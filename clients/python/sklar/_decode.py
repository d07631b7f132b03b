"""The nodes and blocks of a result as Python's values."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ._child import Doubles, Message
from ._remote import FunctionHandle, Handle, Record

if TYPE_CHECKING:
    from ._session import Session


class Decoder:
    """Makes the values of one result. Arrays and data frames keep the memory that their numbers were read into."""

    def __init__(self, session: "Session", blocks: list[Doubles]) -> None:
        self.session, self.blocks = session, blocks

    def decode(self, node: Message) -> Any:
        match node["type"]:
            case "string":
                return node.get("text", "")
            case "boolean":
                return node.get("truth", False)
            case "strings":
                return node["cells"]
            case "text" | "dates":
                return np.asarray(cells_of(node))
            case "list":
                return [self.decode(item) for item in node.get("items", ())]
            case "record":
                return Record((item.get("name", ""), self.decode(item)) for item in node.get("items", ()))
            case "table" | "matrix":
                return self.frame(node)
            case "handle":
                return (FunctionHandle if node.get("callable") else Handle)(self.session, node)
        return self.numbers(node)

    def numbers(self, node: Message) -> Any:
        column = self.blocks[node["block"]][0]
        match node["type"]:
            case "number":
                return column.item()
            case "numbers":
                return column.tolist()
            case "mask":
                return column != 0
        return column

    def frame(self, node: Message) -> Any:
        block, items = self.blocks[node["block"]], node.get("items", ())
        if node["type"] == "matrix":
            frame = pd.DataFrame(block.T, index=node["cells"], columns=node["cells"], copy=False)
        else:
            names = [item.get("name", "") for item in items if item["type"] == "column"]
            frame = pd.DataFrame(block.T, columns=names, copy=False)
        for j, item in enumerate(items):
            if item["type"] != "column":
                frame.insert(j, item.get("name", ""), cells_of(item))
        if "about" in node:
            frame.attrs.update(self.decode(node["about"]))
        return frame


def cells_of(node: Message) -> Any:
    cells = np.array([cell or None for cell in node.get("cells", ())], dtype=object)
    if node["type"] == "text":
        return cells
    try:
        return pd.DatetimeIndex(cells, tz="UTC" if node["unit"] == "utc" else None)
    except pd.errors.OutOfBoundsDatetime:  # as 9999-12-31 is
        return cells
