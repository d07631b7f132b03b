"""LaTeX takes no HTML, so a display's figures reach it only as a PNG."""

import pathlib
import re
import subprocess
import sys
import tempfile
import unittest

import nbformat

CELLS = [
    "clayton(theta = 2, rotate = 90)",
    "dvine(3, gumbel(tau = 0.5))",
    "u = sample(gumbel(tau = 0.5), 100, seed = 1)\nfit(gumbel, u)",
    "diagnose(gumbel(tau = 0.5), u)",
    "histogram(u.x1)",
]


class Latex(unittest.TestCase):
    def test_every_figure_is_exported(self):
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in CELLS])
        notebook.metadata.kernelspec = {"name": "sklar", "display_name": "Sklar", "language": "sklar"}
        with tempfile.TemporaryDirectory() as scratch:
            folder = pathlib.Path(scratch)
            nbformat.write(notebook, str(folder / "paper.ipynb"))
            command = [sys.executable, "-m", "nbconvert", "--execute", "--to", "latex", "paper.ipynb"]
            run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
            self.assertEqual(run.returncode, 0, run.stderr)
            images = re.findall(r"\\adjustimage.*\{(\S+\.png)\}", (folder / "paper.tex").read_text())
            self.assertEqual(len(images), len(CELLS))
            for image in images:
                self.assertEqual((folder / image).read_bytes()[:4], b"\x89PNG")
