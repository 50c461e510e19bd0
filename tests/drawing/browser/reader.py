"""Acts on the page as a reader would, and reads what it shows."""

import json
from urllib.parse import parse_qsl, urlsplit

import numpy as np

import nx_linkcomm as lc

IDLE_FOR_SOME_FRAMES = """new Promise((done) => {
    let frames = 0;
    (function wait() {
        frames = document.body.ariaBusy === "false" ? frames + 1 : 0;
        frames > 3 ? done(true) : requestAnimationFrame(wait);
    })();
})"""
#: Bokeh's own ranges and columns, so that this is what was drawn, and where.
DRAWN = """(() => {
    const named = (name) => Bokeh.documents[0].get_model_by_name(name);
    const {x_range: xs, y_range: ys} = named("map"), {data} = named(%s);
    const box = document.getElementById("map").getBoundingClientRect();
    const scale = box.width / (xs.end - xs.start);
    return [...data.x].map((x, at) => [
        box.left + (x - xs.start) * scale,
        box.top + (ys.end - data.y[at]) * scale,
        (data.radius?.[at] ?? 0) * scale,
    ]);
})()"""


class Reader:
    def __init__(self, tab, path):
        self.tab, self.path = tab, path

    def opens(self, G, communities, **options):
        lc.write_html(G, communities, self.path, **options)
        self.visits(self.path.as_uri())

    def visits(self, url):
        self.tab.visit("about:blank")
        self.tab.visit(url)

    def asks(self, expression):
        self.tab.evaluate(IDLE_FOR_SOME_FRAMES)
        return self.tab.evaluate(expression)

    def _each(self, selector, what):
        return self.asks(f"[...document.querySelectorAll({json.dumps(selector)})].map({what})")

    def reads(self, selector):
        return [" ".join(text.split()) for text in self._each(selector, "(one) => one.innerText")]

    def boxes(self, selector):
        return self._each(selector, "(one) => one.getBoundingClientRect().toJSON()")

    def middle_of(self, selector, text=""):
        """Scroll to the first such element that has the text, as far as the panel scrolls."""
        at = next(at for at, found in enumerate(self.reads(selector)) if text in found)
        if selector.startswith("#panel"):
            self._each(selector, f"(one, at) => at === {at} && one.scrollIntoView(false) || 0")
        box = self.boxes(selector)[at]
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def clicks(self, selector, text="", count=1):
        self.tab.click(*self.middle_of(selector, text), count)

    def clicks_label(self, text, count=1):
        self.clicks("#labels div", text, count)

    def follows(self, text, count=1):
        self.clicks("#panel .link", text, count)

    def searches(self, text, then=None):
        self.asks("document.getElementById('search').select()")
        self.asks("document.getElementById('search').focus()")
        self.tab.type(text)
        if then:
            self.tab.press(then)

    def goes_back(self):
        self.asks("new Promise((done) => { onpopstate = () => done(1); history.back(); })")

    def drawn(self, layer):
        """Return the place and the radius, in pixels, of all that a layer has inside the map."""
        rows = np.array(self.asks(DRAWN % json.dumps(layer))).reshape(-1, 3)
        box = self.boxes("#map")[0]
        is_inside = (rows[:, :2] > [box["left"], box["top"]]) & (
            rows[:, :2] < [box["right"], box["bottom"]]
        )
        return rows[is_inside.all(axis=1)]

    def dots(self):
        return np.unique(np.vstack([self.drawn("nodes"), self.drawn("pies")])[:, :2], axis=0)

    @property
    def view(self):
        """The middle of what the map shows, and the span of its shorter side."""
        ranges = "(({x_range: x, y_range: y}) => [x.start, x.end, y.start, y.end])"
        left, right, low, high = self.asks(f"{ranges}(Bokeh.documents[0].get_model_by_name('map'))")
        return [(left + right) / 2, (low + high) / 2, min(right - left, high - low)]

    @property
    def url(self):
        return self.asks("location.href")

    @property
    def address(self):
        return dict(parse_qsl(urlsplit(self.url).fragment))

    @property
    def subject(self):
        return self.reads("#panel h2")[0]
