"""A tab of Chromium or of Firefox, with the few things that a reader can do to one.

Playwright drives only its own build of Firefox, so Debian's is told what to do in WebDriver BiDi.
"""

import json
import re
import subprocess
import threading
from contextlib import contextmanager

#: WebDriver's codes for keys that type nothing.
KEYS = {
    **{"Tab": "\ue004", "Enter": "\ue006", "Escape": "\ue00c", "Home": "\ue011"},
    **{"ArrowLeft": "\ue012", "ArrowUp": "\ue013", "ArrowRight": "\ue014", "ArrowDown": "\ue015"},
}


@contextmanager
def chromium(program, profile):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program, args=["--enable-unsafe-swiftshader"]
        )
        yield lambda: ChromiumTab(browser.new_page(offline=True))


class ChromiumTab:
    """`trouble` gathers errors, dialogs and requests for anything but the page."""

    def __init__(self, page):
        self.page, self.trouble = page, []
        note = self.trouble.append
        page.set_default_timeout(90_000)
        page.on("pageerror", lambda error: note(error))  # Playwright 1.45 takes no built-in.
        page.on("console", lambda message: message.type == "error" and note(message.text))
        page.on("request", lambda one: one.is_navigation_request() or note(one.url))
        page.on("dialog", lambda dialog: (note(dialog.message), dialog.dismiss()))
        self.visit, self.reload, self.close = page.goto, page.reload, page.close
        self.evaluate, self.move, self.press = page.evaluate, page.mouse.move, page.keyboard.press
        self.type = page.keyboard.type

    def resize(self, width, height):
        self.page.set_viewport_size({"width": width, "height": height})

    def click(self, x, y, count=1):
        self.page.mouse.click(x, y, click_count=count)

    def drag(self, start, end):
        self.move(*start)
        self.page.mouse.down()
        self.move(*end, steps=5)
        self.page.mouse.up()

    def scroll(self, x, y, amount):
        self.move(x, y)
        self.page.mouse.wheel(0, amount)


@contextmanager
def firefox(program, profile):
    from websockets.sync.client import connect

    command = [program, "--headless", "--remote-debugging-port=0", "--profile", profile]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            url = next(found[0] for line in process.stderr if (found := re.search(r"ws:\S+", line)))
            threading.Thread(target=process.stderr.read, daemon=True).start()
            with connect(f"{url}/session", max_size=None) as socket:
                session = Session(socket)
                yield lambda: FirefoxTab(session)
        finally:
            process.terminate()


class Session:
    def __init__(self, socket):
        self.socket, self.trouble = socket, []
        self.ask("session.new", capabilities={})
        self.ask("session.subscribe", events=["log.entryAdded", "browsingContext.userPromptOpened"])

    def ask(self, method, **params):
        self.socket.send(json.dumps({"id": 1, "method": method, "params": params}))
        while (reply := json.loads(self.socket.recv(90)))["type"] == "event":
            if reply["params"].get("level", "error") == "error":
                self.trouble.append(reply["params"])
        assert reply["type"] == "success", reply
        return reply["result"]


class FirefoxTab:
    def __init__(self, session):
        self.session = session
        self.trouble = session.trouble = []
        self.context = session.ask("browsingContext.create", type="tab")["context"]

    def _do(self, method, **params):
        return self.session.ask(method, context=self.context, **params)

    def _act(self, device, *actions):
        source = {"type": device, "id": device, "actions": actions}
        self._do("input.performActions", actions=[source])

    def visit(self, url):
        self._do("browsingContext.navigate", url=url, wait="complete")

    def reload(self):
        self._do("browsingContext.reload", wait="complete")

    def close(self):
        self._do("browsingContext.close")

    def resize(self, width, height):
        self._do("browsingContext.setViewport", viewport={"width": width, "height": height})

    def evaluate(self, expression):
        reply = self.session.ask(
            "script.evaluate",
            expression=f"(async () => JSON.stringify((await ({expression})) ?? null))()",
            target={"context": self.context},
            awaitPromise=True,
        )
        assert reply["type"] == "success", reply["exceptionDetails"]["text"]
        return json.loads(reply["result"]["value"])

    def move(self, x, y):
        self._act("pointer", _to(x, y))

    def click(self, x, y, count=1):
        self._act("pointer", _to(x, y), *[_DOWN, _UP] * count)
        self._do("input.releaseActions")  # Or the next click would be this one's double.

    def drag(self, start, end):
        self._act("pointer", _to(*start), _DOWN, _to(*end) | {"duration": 200}, _UP)

    def scroll(self, x, y, amount):
        self._act("wheel", _to(x, y) | {"type": "scroll", "deltaX": 0, "deltaY": amount})

    def press(self, key):
        self.type([KEYS.get(key, key)])

    def type(self, keys):
        self._act("key", *({"type": f"key{way}", "value": key} for key in keys for way in _WAYS))


_WAYS = "Down", "Up"
_DOWN, _UP = ({"type": f"pointer{way}", "button": 0} for way in _WAYS)


def _to(x, y):
    return {"type": "pointerMove", "x": round(x), "y": round(y)}
