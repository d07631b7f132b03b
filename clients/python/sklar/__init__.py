"""Copula models from Python.

    s = sklar.Session()
    vine = s.select_vine(frame)
    rows = s.sample(vine, 100_000, seed=1)

A Session starts the sklar command, and each of its functions is a method. `%load_ext sklar` gives %%sklar cells.
"""

from typing import Any

from ._errors import Error, SklarWarning
from ._remote import Function, Handle, Record
from ._session import Session, default_session

__all__ = ["Error", "Function", "Handle", "Record", "Session", "SklarWarning", "default_session"]


def load_ipython_extension(shell: Any) -> None:
    """Called by `%load_ext sklar`."""
    from ._magic import register

    register(shell)
