"""The cell magic %%sklar."""

import argparse
from typing import Any, NoReturn

from IPython.core.error import UsageError

from ._errors import Error
from ._session import Session, default_session


class CellError(Error):
    """An error of a cell, which has its own place and so needs no traceback."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}\n{self.format_usage()}")


def parse(line: str) -> argparse.Namespace:
    parser = Parser(prog="%%sklar", add_help=False)
    for flags in ("-i", "--input"), ("-o", "--output"):
        parser.add_argument(*flags, action="extend", nargs="+", default=[], metavar="NAME")
    parser.add_argument("-s", "--session", metavar="NAME")
    return parser.parse_args(line.replace(",", " ").split())


def register(shell: Any) -> None:
    def variable(name: str) -> Any:
        if name not in shell.user_ns:
            raise UsageError(f"Python has no variable {name}")
        return shell.user_ns[name]

    def sklar(line: str, cell: str) -> None:
        """Runs a cell of Sklar, and shows its tables, models and plots.

        %%sklar [-i NAME ...] [-o NAME ...] [-s SESSION]

        -i copies Python's variables in first, and -o copies the script's out afterwards. -s names a variable that
        holds a Session, in place of sklar.default_session().
        """
        options = parse(line)
        session = variable(options.session) if options.session else default_session()
        if not isinstance(session, Session):
            raise UsageError(f"{options.session} is no sklar.Session")
        try:
            for name in options.input:
                session.set(name, variable(name))
            # The empty line stands for that of the magic, so that an error has the number of its line in the cell.
            session._ask({"op": "run", "name": "cell", "source": "\n" + cell, "show": True})
            for name in options.output:
                shell.user_ns[name] = session.get(name)
        except Error as fault:
            raise CellError(str(fault)) from None

    shell.register_magic_function(sklar, "cell")
