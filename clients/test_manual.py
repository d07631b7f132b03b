"""Runs the manual's blocks of Python and of R. A block marked output is what the one before it prints."""

import pathlib
import re
import subprocess
import sys

import pytest

PROJECT = pathlib.Path(__file__).parent.parent
FENCE = re.compile(r"(?ms)^```(\w*)\n(.*?)^```$")
COMMANDS = {"python": [sys.executable, "-"], "r": ["Rscript", "-"]}
BETWEEN = {"python": "print(end='\\f')\n", "r": "cat('\\f')\n"}
FRAME = "import pandas, sklar\nframe = pandas.read_csv('data/seattle-weather.csv')\n"


@pytest.mark.parametrize("page, language, start", [
    ("README.md", "python", FRAME), ("docs/clients.md", "python", ""), ("docs/clients.md", "r", ""),
])
def test_examples_run(page, language, start, tmp_path):
    subprocess.run(["sklar", "examples", "--copy", tmp_path], check=True)
    fences = FENCE.findall((PROJECT / page).read_text("utf-8"))
    blocks = [(code, after) for (kind, code), after in zip(fences, [*fences[1:], ("", "")]) if kind == language]
    program = start + BETWEEN[language].join(code for code, _ in blocks)
    ran = subprocess.run(COMMANDS[language], input=program, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert blocks and ran.returncode == 0, ran.stderr
    for printed, (_, (kind, expected)) in zip(ran.stdout.split("\f"), blocks, strict=True):
        assert kind != "output" or printed == expected
