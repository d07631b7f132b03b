"""Headless Chromium, driven through the DevTools protocol on a pair of pipes."""

import base64
import json
import os
import pathlib
import select
import signal
import subprocess
import time
from typing import Any

PATIENCE = 300


class Browser:
    def __init__(self, profile: str) -> None:
        # Chromium reads commands on descriptor 3 and answers on 4.
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                 "--no-proxy-server", "--window-size=1200,1400", "--remote-debugging-pipe", f"--user-data-dir={profile}"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")  # Chromium has none for root.
        self.process = subprocess.Popen(["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", *flags],
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, start_new_session=True)
        self.unread = b""
        self.calls = 0
        self.session: dict[str, str] = {}
        self.dialogs: list[str] = []
        self.console: list[str] = []
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Page.enable")
        self.call("Runtime.enable")
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)

    def close(self) -> None:
        os.killpg(self.process.pid, signal.SIGKILL)
        self.process.communicate()

    def send(self, method: str, **params: Any) -> int:
        self.calls += 1
        self.process.stdin.write(json.dumps({"id": self.calls, "method": method, "params": params, **self.session}).encode() + b"\0")
        return self.calls

    def call(self, method: str, **params: Any) -> dict[str, Any]:
        number = self.send(method, **params)
        while (message := self.receive()).get("id") != number:
            if message.get("method") == "Page.javascriptDialogOpening":
                self.dialogs.append(message["params"]["message"])
                self.send("Page.handleJavaScriptDialog", accept=True)
            elif message.get("method") == "Runtime.consoleAPICalled":
                self.console += [str(part.get("description", part.get("value"))) for part in message["params"]["args"]]
            elif message.get("method") == "Runtime.exceptionThrown":
                self.console.append(str(message["params"]["exceptionDetails"].get("exception", {}).get("description")))
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def receive(self) -> dict[str, Any]:
        while b"\0" not in self.unread:
            ready = select.select([self.process.stdout], [], [], PATIENCE)[0]
            if not ready or not (more := self.process.stdout.read(1 << 16)):
                raise RuntimeError("chromium does not answer; is it installed?")
            self.unread += more
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def evaluate(self, script: str) -> Any:
        """Gives the script's value, or None if it throws."""
        return self.call("Runtime.evaluate", expression=script, returnByValue=True)["result"].get("value")

    def wait_for(self, script: str) -> Any:
        deadline = time.monotonic() + PATIENCE
        while not (value := self.evaluate(script)):
            if time.monotonic() > deadline:
                raise TimeoutError("\n".join([script, "never held on a page that says:", str(self.evaluate("document.body.innerText")),
                                              "and whose console says:", *dict.fromkeys(self.console)]))
            time.sleep(0.1)
        return value

    def finish(self, promise: str) -> None:
        """Waits until the script's promise has settled, and raises its error."""
        self.evaluate(f"window.ended = null; (async () => {promise})().then(() => ended = 'well', error => ended = `${{error.stack ?? error}}`); 0")
        if (ended := self.wait_for("window.ended")) != "well":
            raise RuntimeError(f"{promise}\n{ended}")

    def type(self, text: str) -> None:
        self.call("Input.insertText", text=text)

    def press(self, key: str, shift: bool = False) -> None:
        code = {"Enter": 13, "ArrowLeft": 37}[key]
        for kind in ("rawKeyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=kind, key=key, code=key, windowsVirtualKeyCode=code, modifiers=8 * shift)

    def point(self, element: str, across: float = 0.5) -> dict[str, float]:
        """Gives a point of the element, once that is in view and has kept its place from one look to the next."""
        self.evaluate("window.lastPlace = null")
        return self.wait_for(f"""(() => {{
            const element = {element};
            element.scrollIntoView({{block: "center", behavior: "instant"}});
            const box = element.getBoundingClientRect(), x = box.x + {across} * box.width, y = box.y + box.height / 2;
            const still = lastPlace == `${{x}} ${{y}}`;
            lastPlace = `${{x}} ${{y}}`;
            return still && element.contains(document.elementFromPoint(x, y)) && {{x, y}};
        }})()""")

    def drag_to_the_right(self, slider: str) -> None:
        start = self.point(slider)
        end = {**start, "x": start["x"] + self.evaluate(f"{slider}.clientWidth") / 2}
        for kind, place, held in (("mousePressed", start, 1), ("mouseMoved", end, 1), ("mouseReleased", end, 0)):
            self.call("Input.dispatchMouseEvent", type=kind, button="left", buttons=held, clickCount=1, **place)

    def screenshot(self, name: str) -> None:
        """Saves a picture of the page in the folder $SCREENSHOTS, if that is set."""
        if folder := os.environ.get("SCREENSHOTS"):
            pathlib.Path(folder, f"{name}.png").write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))
