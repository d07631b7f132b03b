"""The kernel as Jupyter's client library sees it."""

import os
import tempfile
import unittest

import jupyter_kernel_test
from jupyter_client.manager import start_new_kernel


class Conformance(jupyter_kernel_test.KernelTests):
    kernel_name = "sklar"
    language_name = "sklar"
    file_extension = ".sklar"

    code_hello_world = 'print("hello, world")'
    code_stderr = "turned = clayton(tau = 0.5, rotate = 90)"
    completion_samples = [{"text": "clayt", "matches": {"clayton"}}, {"text": "%%g", "matches": {"%%go"}}]
    complete_code_samples = ["1", "copula c = clayton(theta = 2) { x, y }", "?sample"]
    incomplete_code_samples = ["copula c = clayton(theta = 2) {", "print(", "%%go\nx := 1"]
    invalid_code_samples = ["1 +* 2", "x = )"]
    code_page_something = "?sample"
    code_generate_error = "no_such_name"
    code_execute_result = [{"code": "6 * 7", "result": "42"}, {"code": "tau(clayton(theta = 2))", "result": "0.5"}]
    code_display_data = [{"code": "sample(clayton(theta = 2), 50, seed = 1)\n1", "mime": "text/html"}]
    code_history_pattern = "6 ? *"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "sample"

    # The language has no statement that clears a cell's output.
    test_clear_output = None


class Lifecycle(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = folder.name
        self.manager, self.client = start_new_kernel(kernel_name="sklar", cwd=self.folder)
        self.addCleanup(self.manager.shutdown_kernel)
        self.addCleanup(self.client.stop_channels)

    def status(self, code, hook=lambda message: None):
        return self.client.execute_interactive(code, timeout=60, output_hook=hook)["content"]

    def test_an_interrupted_write_leaves_the_state_and_no_file(self):
        self.status("seed 1\ncopula m = clayton(theta = 2) { a, b }")
        for mode in ("signal", "message"):
            self.manager.kernel_spec.interrupt_mode = mode

            def interrupt_at_the_progress_bar(message):
                if message["msg_type"] == "display_data":
                    self.manager.interrupt_kernel()

            with self.subTest(mode):
                reply = self.status('write(sample(m, 1e10), "u.csv")', interrupt_at_the_progress_bar)
                self.assertEqual(reply["ename"], "Interrupted")
                self.assertEqual(os.listdir(self.folder), [])
                self.assertEqual(self.status("assert rows(sample(m, 5)) == 5")["status"], "ok")

    def test_a_restart_forgets_names(self):
        self.assertEqual(self.status("x = 1")["status"], "ok")
        process = self.manager.provisioner.process
        self.manager.restart_kernel()
        self.client.wait_for_ready(timeout=60)
        self.assertEqual(process.returncode, 0)
        reply = self.status("x")
        self.assertEqual((reply["status"], reply["execution_count"]), ("error", 1))

    def test_a_badly_signed_request_is_dropped(self):
        key = self.client.session.key
        self.status("x = 1")
        self.client.session.key = b"another key"
        self.client.execute("x = 2")
        self.client.session.key = key
        self.assertEqual(self.status("assert x == 1")["status"], "ok")
