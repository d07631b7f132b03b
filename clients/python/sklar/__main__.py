"""Runs the command that the package holds, as `sklar` or `python -m sklar`."""

import os
import signal
import subprocess
import sys

from ._child import find_command


def main() -> None:
    command = [find_command(), *sys.argv[1:]]
    if sys.platform == "win32":  # where exec returns to the shell at once
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
