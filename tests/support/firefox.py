"""Drive an installed Firefox over WebDriver BiDi. Playwright needs a build of its own."""

import json
import subprocess
import time
from contextlib import closing, contextmanager
from itertools import count

import websocket

from support.jupyterlab import PATIENCE


def poll(read, what):
    deadline = time.monotonic() + PATIENCE / 1000
    while not (value := read()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)
    return value


class Tab:
    """The few methods of a Playwright page that the tests need, and a mouse and keyboard."""

    def __init__(self, socket):
        self.socket, self.numbers = socket, count()
        self.send("session.new", capabilities={"alwaysMatch": {}})
        self.context = self.send("browsingContext.create", type="tab")["context"]

    def send(self, method, **params):
        number = next(self.numbers)
        self.socket.send(json.dumps({"id": number, "method": method, "params": params}))
        reply = json.loads(self.socket.recv())
        assert reply["id"] == number and reply["type"] == "success", reply
        return reply["result"]

    def goto(self, url):
        self.send("browsingContext.navigate", context=self.context, url=url, wait="complete")

    def evaluate(self, code, arg=None):
        """The value of an expression, or what a function returns for ``arg``."""
        expression = f"""(async (value) => {{
          const result = await (typeof value === "function" ? value({json.dumps(arg)}) : value);
          return JSON.stringify(result ?? null);
        }})({code})"""
        target = {"context": self.context}
        reply = self.send(
            "script.evaluate", expression=expression, target=target, awaitPromise=True
        )
        assert reply["type"] == "success", reply["exceptionDetails"]["text"]
        return json.loads(reply["result"]["value"])

    def wait_for_function(self, code, arg=None, timeout=None):
        return poll(lambda: self.evaluate(code, arg), code)

    def _element(self, selector, text):
        """A reference to the last element that matches and holds ``text``, once there is one."""
        found = (
            f"[...document.querySelectorAll({json.dumps(selector)})]"
            f".findLast((node) => node.textContent.includes({json.dumps(text)}))"
        )
        self.wait_for_function(f"Boolean({found})")
        target = {"context": self.context}
        reply = self.send("script.evaluate", expression=found, target=target, awaitPromise=False)
        return {"sharedId": reply["result"]["sharedId"]}

    def _act(self, kind, actions):
        source = {"type": kind, "id": kind, "actions": actions}
        self.send("input.performActions", context=self.context, actions=[source])

    def click(self, selector, text=""):
        origin = {"type": "element", "element": self._element(selector, text)}
        move = {"type": "pointerMove", "x": 0, "y": 0, "origin": origin}
        self._act(
            "pointer", [move, *({"type": f"pointer{x}", "button": 0} for x in ("Down", "Up"))]
        )

    def type(self, text):
        self._act(
            "key", [{"type": f"key{x}", "value": key} for key in text for x in ("Down", "Up")]
        )

    def choose_file(self, button, path):
        """Press a button that asks for a file, and give it ``path``."""
        # No program can work the file dialog, so note which input would have opened it.
        self.evaluate("""() => { HTMLInputElement.prototype.click = function () {
            document.body.append(Object.assign(this, { id: "chooser" })); }; }""")
        self.click(button)
        chooser = self._element("#chooser", "")
        self.send("input.setFiles", context=self.context, element=chooser, files=[str(path)])


@contextmanager
def launch(program, profile, proxy_port):
    """Yield a tab. Requests for other hosts go to our own server as a proxy, which refuses them.

    Downloads go into the folder ``profile``.
    """
    settings = {"network.proxy.type": 1, "network.proxy.failover_direct": False}
    settings |= {"browser.download.folderList": 2, "browser.download.dir": str(profile)}
    settings["browser.download.alwaysOpenPanel"] = False  # it would keep the focus
    for scheme in ("http", "ssl"):
        settings[f"network.proxy.{scheme}"] = "127.0.0.1"
        settings[f"network.proxy.{scheme}_port"] = proxy_port
    lines = [f'user_pref("{name}", {json.dumps(value)});' for name, value in settings.items()]
    (profile / "user.js").write_text("\n".join(lines))
    command = [program, "--headless", "--no-remote", "--remote-debugging-port=0"]
    note = profile / "WebDriverBiDiServer.json"  # where Firefox says which port it took
    with subprocess.Popen([*command, "--profile", profile]) as process:
        try:
            port = json.loads(poll(lambda: note.exists() and note.read_text(), "Firefox"))[
                "ws_port"
            ]
            socket = websocket.create_connection(
                f"ws://127.0.0.1:{port}/session",
                timeout=PATIENCE / 1000,
                suppress_origin=True,
                http_no_proxy=["127.0.0.1"],
            )
            with closing(socket):
                yield Tab(socket)
        finally:
            process.terminate()
