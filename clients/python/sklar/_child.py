"""The process `sklar serve`, and the frames that go to and from it. docs/protocol.md describes them.

Two threads do all the writing and reading. Python raises KeyboardInterrupt in the main thread only, so Ctrl-C can
never leave half a frame in a pipe.
"""

import itertools
import json
import os
import shutil
import struct
import subprocess
import sys
import threading
import weakref
from collections.abc import Generator, Sequence
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import Error

PROTOCOL = 1
HEAD = struct.Struct("<II")
MESSAGE, NUMBERS = 1, 2
MOST_SPACES = 64  # of one readv

Message = dict[str, Any]
Doubles = NDArray[np.float64]


class Block(NamedTuple):
    """Numbers to send: contiguous columns of doubles."""

    rows: int
    columns: Sequence[Doubles]


def find_command() -> str:
    """Returns the command that SKLAR_COMMAND names, or else the wheel's own, or else the one on the path."""
    bundled = Path(__file__).with_name("bin") / ("sklar.exe" if sys.platform == "win32" else "sklar")
    command = os.environ.get("SKLAR_COMMAND") or (str(bundled) if bundled.exists() else shutil.which("sklar"))
    if not command:
        raise Error("there is no sklar command on the path\n"
                    "  install the wheel that holds it, or name it in Session(command=...) or SKLAR_COMMAND")
    return command


def frames(message: Message, blocks: Sequence[Block] = ()) -> list[memoryview]:
    """Returns the bytes of a request, without copying its numbers."""
    shapes = [{"rows": block.rows, "columns": len(block.columns)} for block in blocks]
    try:
        text = json.dumps({**message, "blocks": shapes}, ensure_ascii=False).encode()
    except UnicodeEncodeError as fault:
        raise Error(f"text holds {fault.object[fault.start]!r}, which is no Unicode character\n"
                    "  read it again with its right encoding") from None
    if len(text) >= 1 << 31 or any(block.rows * len(block.columns) >= 1 << 31 for block in blocks):
        raise Error("the value is too large to send\n  send fewer rows or columns")
    parts = [memoryview(HEAD.pack(MESSAGE, len(text)) + text)]
    for rows, columns in blocks:
        if rows and columns:
            parts.append(memoryview(HEAD.pack(NUMBERS, rows * len(columns))))
            parts.extend(column.view(np.uint8).data for column in columns)
    return parts


class Child:
    """A running `sklar serve`. Any number of threads may ask at once, and are answered in turn."""

    def __init__(self, command: Sequence[str]) -> None:
        # Apart from the terminal, the child is reached by no Ctrl-C but the one that is passed on to it.
        apart: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NO_WINDOW}
        try:
            self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, **apart)
        except OSError as fault:
            raise Error(f"{command[0]} cannot be started: {fault.strerror}\n"
                        "  name the sklar command in Session(command=...) or SKLAR_COMMAND") from None
        self._input: Any = self.process.stdin
        self._output: Any = self.process.stdout
        self._owner = os.getpid()
        self._ids = itertools.count(1)
        self._outbox: SimpleQueue[list[memoryview] | None] = SimpleQueue()
        self._inboxes: dict[int, SimpleQueue[Message]] = {0: SimpleQueue()}
        self._ended = ""  # why, once it has
        _children.add(self)
        for work in self._write_all, self._read_all:
            threading.Thread(target=work, name="sklar", daemon=True).start()

    def greeting(self) -> Message:
        """Waits for the first message, and checks that it is one that this package understands."""
        remedy = "use the sklar command of the same release as this package"
        try:
            hello = self._next(self._inboxes[0])
        except Error:
            raise Error(f"{self.process.args!r} did not start a session\n  {remedy}") from None
        if hello.get("protocol") != PROTOCOL:
            raise Error(f"sklar {hello.get('version')} has protocol {hello.get('protocol')}, "
                        f"and this package has {PROTOCOL}\n  {remedy}")
        return hello

    def ask(self, message: Message, blocks: Sequence[Block]) -> Generator[Message, None, None]:
        """Yields the events of a request, up to done or error. If it is closed sooner, the request is interrupted."""
        number = next(self._ids)
        request, finished = frames({**message, "id": number}, blocks), False
        try:
            inbox = self._inboxes[number] = SimpleQueue()
            if self._ended:
                raise Error(self._ended)
            self._outbox.put(request)
            while not finished:
                event = self._next(inbox)
                finished = event["event"] in ("done", "error")
                yield event
        finally:
            if not finished:
                self.tell({"op": "interrupt", "id": number})
            self._inboxes.pop(number, None)

    def tell(self, message: Message) -> None:
        """Sends a message that has no answer. It takes no lock, so a finalizer may call it."""
        if not self._ended:
            self._outbox.put(frames(message))

    def close(self) -> None:
        """Ends the input, at which the child ends."""
        if os.getpid() != self._owner:
            return
        self._ended = self._ended or "the session is closed\n  start another with sklar.Session()"
        self._outbox.put(None)
        try:
            self.process.wait(3)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def disown(self) -> None:
        """Called in a fork, which has the pipes and not the threads."""
        self._ended = "the session belongs to the process that this one was forked from\n" \
                      "  start a sklar.Session() in each process"
        self._input.close()
        self._output.close()
        self.process.returncode = 0  # it is not this process's to wait for

    def _next(self, inbox: "SimpleQueue[Message]") -> Message:
        while True:
            try:
                event = inbox.get(timeout=0.1)  # Windows delivers Ctrl-C only between waits.
            except Empty:
                continue
            if not event:
                raise Error(self._ended)
            return event

    def _write_all(self) -> None:
        with self._input:
            try:
                while self._write(self._outbox.get()):
                    pass
            except OSError:
                pass  # The child has ended, which the reader reports.

    def _write(self, parts: list[memoryview] | None) -> bool:
        for part in parts or ():
            while part:
                part = part[self._input.write(part):]
        return parts is not None

    def _read_all(self) -> None:
        try:
            with self._output:
                while True:
                    self._deliver(self._read_event())
        except EOFError:
            status = self.process.wait()
            cause = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        except Exception as fault:
            self.process.kill()
            self.process.wait()
            cause = f"could not be understood ({fault})"
        self._ended = self._ended or f"the sklar process {cause}, and its values are lost\n" \
                                     "  start another session with sklar.Session()"
        self._outbox.put(None)
        for inbox in self._inboxes.copy().values():
            inbox.put({})

    def _deliver(self, event: Message) -> None:
        if inbox := self._inboxes.get(event["id"]):
            inbox.put(event)

    def _read_event(self) -> Message:
        """Reads a message with its blocks, each as an array with a row for each of its columns.

        An error may cut the blocks short, and is then returned in place of the message.
        """
        event = self._read_message(*self._read_head())
        try:
            blocks = [np.empty((shape["columns"], shape["rows"]), "<f8") for shape in event.get("blocks", ())]
        except MemoryError:
            self.tell({"op": "interrupt", "id": event["id"]})
            return {**event, "event": "error", "text": "there is no memory for the result\n  take it in chunks"}
        for block in blocks:
            if failure := self._read_block(block):
                return failure
        return {**event, "blocks": blocks}

    def _read_block(self, block: Doubles) -> Message | None:
        columns, start = [column.data for column in block.view(np.uint8)], 0
        while columns and start < len(columns[0]):
            kind, length = self._read_head()
            if kind == NUMBERS:
                end = start + 8 * length // len(columns)
                self._read_into([column[start:end] for column in columns])
                start = end
            elif (event := self._read_message(kind, length))["event"] == "error":
                return event
            else:
                self._deliver(event)
        return None

    def _read_message(self, kind: int, length: int) -> Message:
        while kind == NUMBERS:  # those of a result that there was no memory for
            self._read(8 * length)
            kind, length = self._read_head()
        if kind != MESSAGE:
            raise ValueError(f"a frame of kind {kind}")
        event: Message = json.loads(self._read(length))
        return event

    def _read_head(self) -> tuple[int, int]:
        kind, length = HEAD.unpack(self._read(HEAD.size))
        return kind, length

    def _read(self, size: int) -> bytearray:
        data = bytearray(size)
        self._read_into([memoryview(data)] if size else [])
        return data

    def _read_into(self, spaces: list[memoryview]) -> None:
        """Fills many columns in one call of the system where it can, which is much of the cost of a large sample."""
        first = 0
        while first < len(spaces):
            if sys.platform == "win32":
                count = self._output.readinto(spaces[first])
            else:
                count = os.readv(self._output.fileno(), spaces[first:first + MOST_SPACES])
            if not count:
                raise EOFError
            while count and count >= len(spaces[first]):
                count, first = count - len(spaces[first]), first + 1
            if count:
                spaces[first] = spaces[first][count:]


_children: "weakref.WeakSet[Child]" = weakref.WeakSet()


def _disown_all() -> None:
    for child in _children:
        child.disown()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_all)
