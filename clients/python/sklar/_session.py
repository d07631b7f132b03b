"""A session, and how its events reach the user."""

import contextlib
import inspect
import operator
import os
import sys
import warnings
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NoReturn

from ._child import Child, Message, find_command
from ._decode import Decoder
from ._encode import Encoder
from ._errors import Error, SklarWarning, UnknownName
from ._remote import Function, Handle, Remote, python_name, sklar_name


class Session:
    """A running sklar, with the values that it has been given. Each function of the language is a method.

    seed starts the random numbers, as a seed statement does. threads limits the processors used, and changes no
    result. command is the sklar to start: by default that of SKLAR_COMMAND, the wheel's own, or the one on the path.

    The process ends at close, at the end of a with block, when the session and its handles are collected, and when
    Python ends. Threads may share a session, whose calls then run one at a time.
    """

    __module__ = "sklar"

    def __init__(self, *, seed: int | None = None, threads: int | None = None,
                 command: str | os.PathLike[str] | None = None) -> None:
        words = [os.fspath(command or find_command()), "serve"]
        if seed is not None:
            words.append(f"--seed={whole('seed', seed, 0, 2**53)}")
        if threads is not None:
            words.append(f"--threads={whole('threads', threads, 1, 4096)}")
        self._child = Child(words)
        self._close = weakref.finalize(self, self._child.close)
        try:
            hello = self._child.greeting()
        except BaseException:
            self.close()
            raise
        self._version: str = hello["version"]
        self._functions = frozenset(hello["functions"])

    def run(self, source: str) -> Any:
        """Runs a script, and returns the value of its last statement if that is an expression."""
        return self._ask({"op": "run", "source": text("the source", source)})

    def set(self, name: str, value: object) -> None:
        """Gives a name a copy of a data frame, an array, a number, a string, a list or a dict, or a handle's value."""
        self._ask({"op": "set", "name": text("a name", name)}, value)

    def get(self, name: str | Handle) -> Any:
        """Returns the value of a name. Given a handle, it returns the value as plain data: a fit as a dict, say."""
        return self._ask({"op": "get", "plain": isinstance(name, Handle)}, self._named(name))

    def handle(self, name: str) -> Handle:
        """Returns a handle to the value of a name, which stays in the session whatever its kind."""
        handle: Handle = self._ask({"op": "get", "lazy": True}, self._named(name))
        return handle

    @property
    def lazy(self) -> "Lazy":
        """The functions again, each returning a handle: s.lazy.sample(model, 1e9) makes no rows yet."""
        return Lazy(self)

    def chunks(self, sample: str | Handle, rows: int = 1_000_000) -> Iterator[Any]:
        """Yields a sample, a table or a column, given by name or by handle, so many rows at a time."""
        count = whole("rows", rows, 1, 2**53)
        return self._chunks(self._ask({"op": "open", "lazy": True}, self._named(sample)), count)

    def _chunks(self, opened: Handle, count: int) -> Iterator[Any]:
        start = 0
        while (chunk := self._ask({"op": "rows", "from": start, "count": count}, opened)) is not None:
            if hasattr(chunk, "index"):
                chunk.index += start
            yield chunk
            start += count

    def close(self) -> None:
        """Ends the process. Handles are of no use afterwards."""
        self._close()

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getattr__(self, name: str) -> Any:
        """Returns a built-in function, or else the value of a name of the session's."""
        if name.startswith("_"):
            raise AttributeError(name)
        name = sklar_name(name)
        return Function(self, name) if name in self._functions else self.get(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *map(python_name, [*self._functions, *self._ask({"op": "names"})])]

    def __repr__(self) -> str:
        return f"<session of sklar {self._version}, process {self._child.process.pid}>"

    def __reduce__(self) -> NoReturn:
        raise Error("a session cannot be pickled or copied\n  start a sklar.Session() in each process")

    def _named(self, name: str | Handle) -> Remote:
        return name if isinstance(name, Remote) else Remote(self, {"type": "name", "text": text("a name", name)})

    def _call(self, function: Remote, args: Sequence[object], named: Mapping[str, object], lazy: bool) -> Any:
        given = [(sklar_name(name), value) for name, value in named.items() if value is not None]
        return self._ask({"op": "call", "lazy": lazy}, function, arguments=[("", value) for value in args] + given)

    def _display(self, handle: Handle, rich: bool) -> Message:
        shown: list[Message] = []
        self._ask({"op": "show", "rich": rich}, handle, show=shown.append)
        return shown[0]

    def _ask(self, request: Message, *value: object, arguments: Sequence[tuple[str, object]] = (),
             show: Callable[[Message], None] | None = None) -> Any:
        """Sends a request about at most one value, passes on what the session says, and returns the result."""
        encoder = Encoder(self)
        request = {"rich": in_notebook(), "dir": working_directory(), **request}
        request["value"] = encoder.encode(value[0]) if value else None
        request["arguments"] = [{**encoder.encode(argument), "name": name} for name, argument in arguments]
        result = None
        with contextlib.closing(self._child.ask(request, encoder.blocks)) as events:
            for event in events:
                if event["event"] == "result":
                    result = Decoder(self, event["blocks"]).decode(event["value"])
                elif event["event"] == "display":
                    (show or display)(event)
                else:
                    report(event)
        return result


class Lazy:
    """The functions of a session, each of which leaves its result there and returns a handle."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def __getattr__(self, name: str) -> Function:
        if name.startswith("_"):
            raise AttributeError(name)
        return Function(self._session, sklar_name(name), lazy=True)


_default: Session | None = None


def default_session() -> Session:
    """Returns the session of %%sklar cells. It starts when it is first needed, and again if it has ended."""
    global _default
    if _default is None or _default._child.process.poll() is not None:
        _default = Session()
    return _default


def whole(name: str, value: Any, least: int, most: int) -> int:
    with contextlib.suppress(TypeError):
        number = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
        if least <= number <= most:
            return number
    raise Error(f"{name} must be a whole number from {least} to {most}, not {value!r}")


def text(what: str, value: object) -> str:
    if not isinstance(value, str):
        raise Error(f"{what} must be a string, not {type(value).__name__}\n"
                    "  a function that is called through s.lazy returns a handle, and not the data")
    return value


def working_directory() -> str:
    """Returns "", which leaves the child where it is, for a folder that is gone or whose name is not Unicode."""
    try:
        return os.getcwd().encode().decode()
    except (OSError, UnicodeError):
        return ""


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    return bool(shell) and "text/html" in getattr(getattr(shell, "display_formatter", None), "active_types", ())


def display(event: Message) -> None:
    if in_notebook():
        from IPython.display import publish_display_data

        publish_display_data(event["data"], event.get("metadata"))
    else:
        print(event["data"]["text/plain"].removesuffix("\n"))


def report(event: Message) -> None:
    said = event.get("text", "")
    match event["event"]:
        case "print":
            print(said, end="")
        case "note":
            print("note:", said, file=sys.stderr)
        case "warning":
            warnings.warn(said, SklarWarning, stacklevel=callers_level())
        case "error":
            raise (UnknownName if event.get("unknown") else Error)(said)


def callers_level() -> int:
    """Returns the stacklevel, for the function that calls this one, of the first line outside the package."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level
