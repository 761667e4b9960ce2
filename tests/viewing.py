"""A running `usp view`, questions to it over loopback, and a user of its page."""

import base64
import http.client
import json
import re
import signal
import struct
from typing import NamedTuple

import numpy as np

PATIENCE_S = 120
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--no-first-run",
    "--disable-gpu",
]


_CATCH_DOWNLOADS = """() => {
    const blobs = new Map();
    window.caught = [];
    window.hasCaught = new Promise((resolve) => {
        URL.createObjectURL = (blob) => blobs.set(`blob:${blobs.size}`, blob) && `blob:${blobs.size - 1}`;
        HTMLAnchorElement.prototype.click = function () {
            const content = blobs.get(this.href).arrayBuffer();
            caught.push(content.then((bytes) => [this.download, [...new Uint8Array(bytes)]]));
            resolve();
        };
    });
}"""
_PIXELS = """async () => {
    const { left, top, right, bottom } = (await import("./viewport.js")).area();
    const pen = document.getElementById("picture").getContext("2d");
    const reds = pen.getImageData(left, top, right - left, bottom - top).data.filter((_, at) => at % 4 === 0);
    return [right - left, btoa(Array.from(reds, (red) => String.fromCharCode(red)).join(""))];
}"""


class Frame(NamedTuple):
    values: np.ndarray
    about: dict


class Viewer:
    """`process` runs usp view, with its standard error on a pipe."""

    def __init__(self, process):
        self.process, self.said = process, ""
        while not (found := re.search(r"http://127\.0\.0\.1:(\d+)/([\w-]+)/", self.said)):
            line = process.stderr.readline().decode()
            assert line, self.said
            self.said += line
        self.address, self.port, self.token = found[0], int(found[1]), found[2]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop(signal.SIGKILL)

    def stop(self, number=signal.SIGINT):
        """The exit code, and what it said after its address."""
        if self.process.returncode is not None:
            return self.process.returncode, ""
        self.process.send_signal(number)
        said = self.process.communicate(timeout=PATIENCE_S)[1].decode()
        return self.process.returncode, said

    def request(self, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)
        try:
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def post(self, question, **details):
        return self.request(f"/{self.token}/api/{question}", json.dumps(details))

    def ask(self, question, **details):
        status, body = self.post(question, **details)
        assert status == 200, body
        return json.loads(body)

    def refusal(self, question, **details):
        status, body = self.post(question, **details)
        assert status == 400, body[:300]
        assert b"internal error" not in body
        return json.loads(body)["error"]

    def frame(self, number, flow=None, **details):
        details = {"view": "record", "number": number, "source": "flow" if flow else 0, "flow": flow} | details
        status, body = self.post("frame", **details)
        assert status == 200, body
        (size,) = struct.unpack_from("<I", body)
        about = json.loads(body[4 : 4 + size])
        return Frame(np.frombuffer(body, "<f4", about["arrays"]["values"], 4 + size).reshape(about["shape"]), about)

    def flow_refusal(self, flow, number=1):
        return self.refusal("frame", view="record", number=number, source="flow", flow=flow)

    def pick(self, kind, number, *shapes):
        """Each shape is a list of (trace, sample)."""
        shapes = [[{"x": x, "y": y} for x, y in shape] for shape in shapes]
        return self.ask("picks", kind=kind, number=number, shapes=shapes)

    def picked(self, kind, number):
        shapes = self.ask("picks", kind=kind, number=number)["shapes"]
        return [[(round(point["x"], 3), round(point["y"], 3)) for point in shape] for shape in shapes]


class User:
    """Each action returns once the page has all its answers."""

    def __init__(self, page, viewer):
        self.page, self.viewer = page, viewer

    def reload(self):
        self.page.reload()
        self.settle()

    def text(self, name):
        return self.page.text_content(f"#{name}")

    def wait_for(self, name, phrase):
        self.page.wait_for_selector(f"#{name}:has-text({json.dumps(phrase)})")

    def caption(self):
        """The picture's title and its remark."""
        return self.page.get_attribute("#picture", "aria-label")

    def point(self, trace, sample):
        self.page.mouse.move(*self.pixel(trace, sample))

    def header(self):
        self.page.wait_for_selector("#words dt")
        cells = self.page.locator("#words > *").all_text_contents()
        return dict(zip(cells[::2], map(int, cells[1::2]), strict=True))

    def downloads(self, action):
        """The name and the content of each file that the action gives."""
        self.page.evaluate(_CATCH_DOWNLOADS)
        action()
        found = self.page.evaluate("async () => { await window.hasCaught; return Promise.all(window.caught); }")
        return {name: bytes(content) for name, content in found}

    def greys(self):
        """The picture's red values within its frame, as (across, down)."""
        width, values = self.page.evaluate(_PIXELS)
        return np.frombuffer(base64.b64decode(values), np.uint8).reshape(-1, width).T

    def settle(self):
        self.page.wait_for_selector("body[aria-busy=false]", state="attached")

    def press(self, *keys, waits=True):
        for key in keys:
            self.page.keyboard.press(key)
            if waits:
                self.settle()

    def enter(self, key, text):
        self.press(
            key,
        )
        self.page.locator(":focus").fill(text)
        self.press("Enter")

    def pixel(self, trace, sample):
        return self.page.evaluate(
            """async (at) => {
                const { x, y } = (await import("./viewport.js")).toPixels()(at);
                const box = document.getElementById("overlay").getBoundingClientRect();
                return [box.left + x, box.top + y];
            }""",
            {"x": trace, "y": sample},
        )

    def click(self, *places, button="left", waits=True):
        for place in places:
            self.page.mouse.click(*self.pixel(*place), button=button)
            if waits:
                self.settle()

    def drag(self, start, end, waits=True):
        self.page.mouse.move(*self.pixel(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(*end), steps=2)
        self.page.mouse.up()
        if waits:
            self.settle()

    def state(self, expression):
        return self.page.evaluate(
            f"async () => {{ const {{ state, shownFrame }} = await import('./state.js'); return {expression}; }}"
        )

    def shown(self):
        """The values of the picture on show."""
        text, shape = self.state("[shownFrame().values.join(' '), shownFrame().shape]")
        return np.array(text.split(), np.float32).reshape(shape)

    def picks(self):
        return [[(round(point["x"]), round(point["y"])) for point in shape] for shape in self.state("state.shapes")]


def start(job, arguments, pipe=None):
    """`pipe` is a command whose output is the input."""
    return Viewer(job.start(f"exec usp view --no-browser {arguments}" + (f" < <({pipe})" if pipe else "")))
