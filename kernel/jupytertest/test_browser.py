"""JupyterLab, which `sklar notebook` serves on the loopback address, and a report, in a real browser."""

import json
import os
import pathlib
import re
import shutil
import subprocess
import tempfile
import time
import unittest

from browser import PATIENCE, Browser

TOUR = pathlib.Path(__file__).resolve().parents[2] / "notebooks/tour.ipynb"
MARKUP = "<script>alert(1)</script>"
ENDLESS = "x = mean(sample(clayton(2), 1e12, seed = 1))"
SLIDERS = """function wave(height, shape) = lines([0, height, 0], title = shape)
explore(wave, height = [1, 2, 3], shape = ["low", "%s", "high"])""" % MARKUP


def kinds(cells):
    return [[output.get("name", output["output_type"]) for output in cell["outputs"]] for cell in cells]


def shown(within):
    """A script that names the frames which are laid out and have a picture."""
    return f"[...{within}.querySelectorAll('.sklar-explore img')].filter(img => img.clientWidth && img.naturalWidth).map(img => img.alt).join('|')"


class InABrowser(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = pathlib.Path(scratch.name, "work")
        cls.folder.mkdir()
        cls.browser = Browser(f"{scratch.name}/profile")
        cls.addClassCleanup(cls.browser.close)

    def expect(self, script, value):
        self.browser.wait_for(f"JSON.stringify({script}) === JSON.stringify({json.dumps(value)})")


class Report(InABrowser):
    def test_sliders_move_and_no_other_script_runs(self):
        report = self.folder / "report.html"
        subprocess.run(["sklar", "run", "-e", SLIDERS, "--html", report], check=True, capture_output=True)
        report.write_text(report.read_text().replace("</body>", "<script>window.ran = true</script></body>"))
        self.browser.call("Page.navigate", url=report.as_uri())
        self.expect(shown("document"), f"height = 2, shape = {MARKUP}")
        self.browser.drag_to_the_right("document.querySelectorAll('input')[0]")
        self.expect(shown("document"), f"height = 3, shape = {MARKUP}")
        self.browser.drag_to_the_right("document.querySelectorAll('input')[1]")
        self.expect(shown("document"), "height = 3, shape = high")
        self.assertIsNone(self.browser.evaluate("window.ran"))
        self.browser.screenshot("report")

        # Some viewers strip all styles.
        self.browser.evaluate("document.querySelectorAll('style').forEach(e => e.remove())")
        self.browser.evaluate("document.querySelectorAll('[style]').forEach(e => e.removeAttribute('style'))")
        self.expect(shown("document"), f"height = 2, shape = {MARKUP}")
        self.assertEqual(self.browser.evaluate("document.querySelector('input').clientWidth"), 0)


class Lab(InABrowser):
    """In the page, `book` is the open notebook, and `cells` are its cells of code."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        server = cls.start_server()
        cls.browser.call("Page.navigate", url=f"{server['url']}lab?token={server['token']}")
        cls.browser.wait_for("!!window.lab")
        cls.browser.finish("lab.restored")

    @classmethod
    def start_server(cls):
        log, runtime = cls.folder.with_name("server.log"), cls.folder.with_name("runtime")
        with log.open("w") as output:
            server = subprocess.Popen(["sklar", "notebook", "--", "--no-browser", "--ip=127.0.0.1", "--allow-root"], cwd=cls.folder,
                                      env={**os.environ, "JUPYTER_RUNTIME_DIR": str(runtime)}, stdout=output, stderr=output)
        cls.addClassCleanup(server.wait, PATIENCE)
        cls.addClassCleanup(server.terminate)
        deadline = time.monotonic() + PATIENCE
        while server.poll() is None and time.monotonic() < deadline:
            for description in runtime.glob("*server-*.json"):
                if description.read_text().rstrip().endswith("}"):
                    return json.loads(description.read_text())
            time.sleep(0.1)
        raise RuntimeError(f"JupyterLab's server did not start:\n{log.read_text()}")

    def open(self, name):
        self.browser.finish(f"""{{
            window.book = await lab.commands.execute("docmanager:open", {{path: {json.dumps(name)}}});
            await book.context.ready;
            await book.sessionContext.ready;
            await book.sessionContext.session.kernel.info;
            window.cells = book.content.widgets.filter(cell => cell.model.type == "code");
        }}""")
        self.addCleanup(self.browser.finish, "{ await book.sessionContext.shutdown(); book.dispose() }")
        self.browser.wait_for("book.sessionContext.session.kernel.connectionStatus == 'connected' && lab.shell.currentWidget === book")

    def open_new(self, *sources, outputs=()):
        name = f"{self._testMethodName}.ipynb"
        cells = [{"cell_type": "code", "source": source, "metadata": {}, "execution_count": None, "outputs": outputs} for source in sources]
        metadata = {"kernelspec": {"name": "sklar", "display_name": "Sklar"}}
        (self.folder / name).write_text(json.dumps({"nbformat": 4, "nbformat_minor": 4, "metadata": metadata, "cells": cells}))
        self.open(name)

    def run_all(self, interrupt=None):
        """Gives the cells as they would be saved. The cell of the number interrupt is stopped once it shows a progress bar."""
        self.browser.evaluate("window.running = lab.commands.execute('notebook:run-all-cells'); 0")
        if interrupt is not None:
            self.browser.wait_for(f"!!cells[{interrupt}].node.querySelector('progress')")
            self.browser.finish("lab.commands.execute('notebook:interrupt-kernel')")
        self.browser.finish("{ await running; await Promise.allSettled(cells.map(cell => cell.outputArea.future?.done)) }")
        self.browser.wait_for("cells.every(cell => cell.model.executionState == 'idle')")
        return self.browser.evaluate("cells.map(cell => cell.model.toJSON())")

    def expect_text(self, number, text):
        self.browser.finish(f"book.content.scrollToCell(cells[{number}])")
        self.browser.wait_for(f"cells[{number}].outputArea.node.textContent.includes({json.dumps(text)})")

    def photograph(self, name):
        if "SCREENSHOTS" in os.environ:
            for theme in ("Dark", "Light"):
                self.browser.finish(f"lab.commands.execute('apputils:change-theme', {{theme: 'JupyterLab {theme}'}})")
                self.browser.wait_for(f"document.body.dataset.jpThemeName == 'JupyterLab {theme}' && !document.querySelector('#jupyterlab-splash')")
                self.browser.screenshot(f"{name}-{theme.lower()}")

    def test_the_tour_runs_and_its_slider_moves(self):
        shutil.copy(TOUR, self.folder)
        self.open(TOUR.name)
        self.browser.finish("lab.commands.execute('notebook:clear-all-cell-outputs')")
        cells = self.run_all()
        self.assertEqual([cell["execution_count"] for cell in cells], list(range(1, len(cells) + 1)))
        self.assertTrue(all(outputs and "error" not in outputs for outputs in kinds(cells)), kinds(cells))

        self.expect_text(0, "clayton")
        self.browser.wait_for("""(() => {
            const pen = new OffscreenCanvas(200, 200).getContext("2d");
            pen.drawImage(cells[0].node.querySelector("img"), 0, 0, 200, 200);
            return new Set(new Uint32Array(pen.getImageData(0, 0, 200, 200).data.buffer)).size > 20;
        })()""")

        number = next(i for i, cell in enumerate(cells) if "explore(" in cell["source"])
        cell = f"cells[{number}].node"
        self.expect_text(number, "tau")
        self.expect(shown(cell), "tau = 0.5")
        self.browser.drag_to_the_right(f"{cell}.querySelector('input')")
        self.expect(shown(cell), "tau = 0.9")
        self.browser.press("ArrowLeft")
        self.expect(shown(cell), "tau = 0.7")
        self.photograph("tour")

    def test_a_notebook_that_is_not_trusted_scrolls_through_the_frames(self):
        report = self.folder / "strip.html"
        subprocess.run(["sklar", "run", "-e", "explore(frank, theta = [1, 5, 9])", "--html", report], check=True, capture_output=True)
        html = report.read_text().partition('<div class="display">')[2].rpartition("</div>")[0]
        self.open_new("1", outputs=[{"output_type": "display_data", "metadata": {}, "data": {"text/html": html}}])
        self.assertIs(self.browser.evaluate("cells[0].model.trusted"), False)
        # A trusted cell elsewhere on the page brings this style sheet.
        self.browser.evaluate(f"document.body.insertAdjacentHTML('beforeend', {json.dumps(re.search('(?s)<style>.*</style>', html)[0])})")
        self.expect(shown("cells[0].node"), "theta = 1|theta = 5|theta = 9")
        self.assertEqual(self.browser.evaluate("cells[0].node.querySelector('input').clientWidth"), 0)
        strip = "cells[0].node.querySelector('.sklar-explore div')"
        place = self.browser.point(strip)
        in_view = f"document.elementFromPoint({place['x']}, {place['y']}).alt"
        self.expect(in_view, "theta = 1")
        self.browser.evaluate(f"{strip}.scrollLeft = {strip}.scrollWidth")
        self.expect(in_view, "theta = 9")
        self.photograph("untrusted")

    def test_cells_after_an_error_are_skipped_and_have_no_number(self):
        # The first cell holds the kernel until the others are queued, and its tag lets them go on after the interrupt.
        self.open_new(ENDLESS, 'kept = 7\nprint(kept)\nkeptt + 1\nprint("late")', 'print("skipped")')
        self.browser.evaluate("cells[0].model.setMetadata('tags', ['raises-exception'])")
        cells = self.run_all(interrupt=0)
        self.assertEqual([cell["execution_count"] for cell in cells], [1, 2, None])
        self.assertEqual(kinds(cells), [["error"], ["stdout", "error"], []])
        self.expect_text(1, "did you mean kept?")
        self.expect("cells[2].promptNode.textContent", "[ ]:")
        self.photograph("skipped")

    def test_braces_indent_and_keywords_have_a_colour(self):
        self.open_new("")
        self.browser.wait_for("cells[0].model.mimeType == 'text/x-rsrc'")
        self.browser.evaluate("cells[0].editor.setCursorPosition({line: 0, column: 0}); book.content.mode = 'edit'; cells[0].editor.focus()")
        self.browser.wait_for("cells[0].editor.hasFocus()")
        self.browser.type("for name in [1] {")
        self.browser.wait_for("""(() => {
            const line = cells[0].node.querySelector(".cm-line"), word = line.querySelector("span");
            return word.textContent == "for" && getComputedStyle(word).color != getComputedStyle(line).color;
        })()""")
        self.browser.press("Enter")
        self.browser.type("6 * 7")
        self.browser.press("Enter")
        self.browser.type("}")
        self.browser.wait_for(r"/^for name in \[1\] \{\n +6 \* 7\n *\}$/.test(cells[0].model.sharedModel.source)")
        self.browser.press("Enter", shift=True)
        self.expect_text(0, "42")

    def test_notes_are_not_red_and_a_progress_bar_leaves_nothing(self):
        self.open_new("u = sample(clayton(2), 5)\nf = clayton(tau = 0.5, rotate = 90)", "# Python follows.\n%%python\nprint(2 ** 5)",
                      f'print("before")\n{ENDLESS}')
        self.assertEqual(kinds(self.run_all(interrupt=2)), [["display_data", "stderr"], ["stdout"], ["stdout", "error"]])
        self.expect_text(0, "note: no seed")
        self.photograph("notes")

    def test_markup_in_a_name_stays_text(self):
        codes = ["odd", "u", "tau(u)", "summary(u)", "columns(u)", "diagnose(wrong, u)", "print(columns(u))",
                 f'function f(name) = lines([1, 2])\nexplore(f, name = ["{MARKUP}", "b"])']
        self.open_new(f'copula odd = gumbel(theta = 2) {{ "{MARKUP}", b }}\nu = sample(odd, 300, seed = 1)\n'
                      "copula wrong = clayton(theta = 2) { use columns(u) }", *codes)
        self.assertNotIn("error", sum(kinds(self.run_all()), []))
        for number, code in enumerate(codes, 1):
            with self.subTest(code):
                self.expect_text(number, MARKUP)
                self.assertEqual(self.browser.evaluate(f"cells[{number}].node.querySelectorAll('script').length"), 0)
        self.assertEqual(self.browser.dialogs, [])
