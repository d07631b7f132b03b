"""What stands in Python for the values and functions that stay in a session."""

import keyword
import weakref
from typing import TYPE_CHECKING, Any, NoReturn

from ._child import Message
from ._errors import Error

if TYPE_CHECKING:
    from ._session import Session


def sklar_name(name: str) -> str:
    """Returns lambda for lambda_, which is how Python spells a name that is one of its keywords."""
    return name[:-1] if name.endswith("_") and keyword.iskeyword(name[:-1]) else name


def python_name(name: str) -> str:
    return name + "_" if keyword.iskeyword(name) else name


class Record(dict[str, Any]):
    """A dict whose items are attributes too, as they are fields in a script."""

    __module__ = "sklar"

    def __getattr__(self, name: str) -> Any:
        try:
            return self[sklar_name(name)]
        except KeyError:
            raise AttributeError(f"the record has no field {name!r}; it has {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *map(python_name, self)]


class Remote:
    """Something in a session, which a request names by its node."""

    def __init__(self, session: "Session", node: Message) -> None:
        self._session, self._node = session, node

    def __deepcopy__(self, _: object) -> "Remote":
        return self  # Values never change.

    def __copy__(self) -> "Remote":
        return self

    def __reduce__(self) -> NoReturn:
        raise Error("a handle lives in its session, and cannot be pickled\n"
                    '  save a model with s.write(model, "m.sklar"), and load it with s.read("m.sklar")')


class Function(Remote):
    """A function of the language. That of a family, such as s.gumbel, also stands for the family."""

    __module__ = "sklar"

    def __init__(self, session: "Session", name: str, lazy: bool = False) -> None:
        super().__init__(session, {"type": "function", "text": name})
        self.__name__, self._lazy = name, lazy

    def __call__(self, /, *args: object, **named: object) -> Any:
        return self._session._call(self, args, named, self._lazy)

    def __repr__(self) -> str:
        return f"<sklar function {self.__name__}>"

    def __getattribute__(self, name: str) -> Any:
        if name == "__doc__":  # for s.fit? and help(s.fit)
            return self._session._ask({"op": "help"}, self)
        return super().__getattribute__(name)


class Handle(Remote):
    """A value that stays in its session, such as a model, a fit or a plot. Its fields are attributes and items.

    The session frees the value when the handle is collected. Session.get gives its parts as plain data.
    """

    __module__ = "sklar"
    __iter__ = None  # or else Python would try items 0, 1 and so on

    def __init__(self, session: "Session", node: Message) -> None:
        super().__init__(session, {"type": "handle", "handle": node["handle"]})
        self._kind: str = node["kind"]
        weakref.finalize(self, session._child.tell, {"op": "free", "handles": [node["handle"]]})

    def __getitem__(self, name: str) -> Any:
        if not isinstance(name, str):
            raise Error(f"the items of a {self._kind} are its fields, and {name!r} is no name\n"
                        "  s.get(handle) gives it as plain data")
        return self._session._ask({"op": "field", "name": name}, self)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[sklar_name(name)]

    def __dir__(self) -> list[str]:
        return [python_name(name) for name in self._session._ask({"op": "names"}, self)]

    def __repr__(self) -> str:
        try:
            return str(self._session._display(self, rich=False)["data"]["text/plain"]).rstrip("\n")
        except Error as fault:
            return f"<sklar {self._kind}: {str(fault).splitlines()[0]}>"

    def _repr_mimebundle_(self, **_: object) -> tuple[Message, Message]:
        shown = self._session._display(self, rich=True)
        return shown["data"], shown.get("metadata", {})


class FunctionHandle(Handle):
    """The handle of what can be called: a function that a script has defined, or a family with free parameters."""

    def __call__(self, /, *args: object, **named: object) -> Any:
        return self._session._call(self, args, named, lazy=False)
