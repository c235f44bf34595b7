"""Start the app, drive it by role and label, and read what its plots hold."""

import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
_HELPERS = """
window.figure = (name) => [...(window.Bokeh?.documents[0]?.all_models ?? [])]
  .findLast((model) => model.name == name && model.renderers)
window.renderer = (plot, name) => figure(plot)?.renderers.find((r) => r.name == name)
window.columns = (plot, name) => renderer(plot, name)?.data_source.data
window.colours = (plot) => figure(plot).below
  .find((bar) => bar.visible && bar.color_mapper).color_mapper
window.image = (plot, name) => {
  const raw = columns(plot, name)?.image[0]
  const [, , , offset, step, masked] = renderer(plot, name)?.tags ?? []
  if (!raw || masked !== 0) return raw
  const values = Float64Array.from(raw, (code) => code ? offset + step * code : NaN)
  return Object.assign(values, {shape: raw.shape})
}
new PerformanceObserver((seen) => { window.posterSeen ??= [seen.getEntries()[0].startTime] })
  .observe({type: "element", buffered: true})
window.fingerprint = (plot, name) => image(plot, name)?.reduce((sum, v) => sum + (v || 0), 0)
"""


def launch_chromium(playwright):
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    return playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


class Server:
    """`PROGRAM ARGUMENTS --port N` on loopback, for the length of a `with` block."""

    def __init__(self, *arguments, cwd=ROOT, env=None, program=sys.executable):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://localhost:{self.port}/" + (
            Path(arguments[3]).stem if "panel" in arguments else ""
        )
        self._output = tempfile.NamedTemporaryFile("w+")  # noqa: SIM115
        command = [program, *map(str, arguments), "--port", str(self.port)]
        self.process = subprocess.Popen(
            [*command, "--address", "localhost"], cwd=cwd, env=env, stdout=self._output,
            stderr=subprocess.STDOUT,
        )  # fmt: skip

    @property
    def log(self):
        return self._last_log if self._output.closed else Path(self._output.name).read_text()

    def complaints(self, start=0):
        pattern = re.compile("traceback|error|warning|exception", re.IGNORECASE)
        return [self.log[start:]] if pattern.search(self.log[start:]) else []

    def __enter__(self):
        for _ in range(2400):
            assert self.process.poll() is None, self.log
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return self
            time.sleep(0.05)
        self.__exit__()
        raise TimeoutError("the server did not start")

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self._last_log = self.log
        self._output.close()


class App:
    """One browser tab. `faults` collects console errors and warnings, and outside requests."""

    def __init__(self, browser, url, size=(1440, 900), dark=False, locale="en-US"):
        self.faults = []
        self._context = browser.new_context(
            viewport={"width": size[0], "height": size[1]},
            color_scheme="dark" if dark else "light",
            locale=locale,
        )
        self._context.route(re.compile(r"^https?://(?!localhost[:/])"), self._refuse)
        self.page = self._context.new_page()
        self.page.set_default_timeout(60_000)
        self.page.add_init_script(_HELPERS)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", self._console)
        self.page.goto(url)

    def _refuse(self, route):
        self.faults.append(f"outside request: {route.request.url}")
        route.abort()

    def _console(self, message):
        if message.type in ("error", "warning"):
            self.faults.append(message.text)

    def close(self):
        self._context.close()

    def until(self, expression, argument=None):
        self.page.wait_for_function(expression, arg=argument, polling=80)

    def wait_for_map(self, plot="map"):
        self.until(f"columns('{plot}', 'values')?.image[0] && Bokeh.documents[0].is_idle")
        self.until(f"figure('{plot}').x_range.reset_start != null")
        return self

    def image(self, plot="map", name="values"):
        shape, values = self.page.evaluate(
            f"[image('{plot}', '{name}').shape, Array.from(image('{plot}', '{name}')).join()]"
        )
        return np.array(values.split(","), dtype=float).reshape(shape)

    def columns(self, plot, name):
        return self.page.evaluate(
            f"Object.fromEntries(Object.entries(columns('{plot}', '{name}'))"
            ".map(([key, column]) => [key, Array.from(column)]))"
        )

    def points(self, chart, mark):
        """The corners of a mark in a chart that is markup, in its data's units."""
        found = self.page.get_by_role("img", name=chart).locator(mark).get_attribute("points")
        return np.array([pair.split(",") for pair in found.split()], dtype=float)

    def bar_heights(self, chart, name):
        return self.points(chart, f"[aria-label='{name}']")[1:-1:2, 1]

    def changes(self, action, plot="map", name="values"):
        """Do `action`, and wait until the image differs."""
        before = self.page.evaluate(f"fingerprint('{plot}', '{name}')")
        action()
        self.until(f"(before) => fingerprint('{plot}', '{name}') != before", before)

    def position(self, plot, x, y):
        """Page pixels of a point in a plot's data, once the plot has stopped moving."""
        last = None
        while (now := self._position(plot, x, y)) != last:
            last = now
            self.page.wait_for_timeout(400)
        return now

    def _position(self, plot, x, y):
        return self.page.evaluate(
            """([name, x, y]) => {
              const view = Bokeh.index.find_one(figure(name))
              const box = view.canvas_view.el.getBoundingClientRect()
              const {x_scale, y_scale} = view.frame
              return [box.left + x_scale.compute(x), box.top + y_scale.compute(y)]
            }""",
            [plot, x, y],
        )

    def drag(self, plot, start, end, handle=False):
        mouse, target = self.page.mouse, self.position(plot, *end)
        mouse.move(*self.position(plot, *start), steps=3)
        if handle:  # coming near one is what makes a drag move it
            tools = f"figure('{plot}').toolbar.tools"
            self.until(f"{tools}.some((tool) => tool.type == 'PointDrawTool' && tool.active)")
        mouse.down()
        mouse.move(*target, steps=8)
        mouse.up()

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).first.click()

    def click(self, name):
        self.page.get_by_role("button").filter(has_text=name, visible=True).first.click()

    def options(self, label):
        return self.page.get_by_role("combobox", name=label).first.locator("option")

    def choose(self, label, option):
        words = self.options(label).filter(has_text=option).first.text_content()
        self.page.get_by_role("combobox", name=label).first.select_option(label=words)

    def nudge(self, label, key="ArrowRight"):
        self.page.get_by_role("slider", name=label).press(key)

    def type(self, label, text):
        box = self.page.get_by_role("textbox", name=label).first
        box.fill(text)
        box.press("Enter")

    def sees(self, text):
        found = self.page.get_by_text(text).filter(visible=True).first
        found.wait_for()
        return found
