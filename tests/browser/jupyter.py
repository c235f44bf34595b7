"""A JupyterLab of the test's own, on loopback, with none of the user's settings."""

import json
import os
import secrets

import nbformat

from tests.browser.driver import App, Server

_FOLDERS = (
    "JUPYTERLAB_SETTINGS_DIR",
    "JUPYTERLAB_WORKSPACES_DIR",
    "JUPYTER_RUNTIME_DIR",
    "JUPYTER_CONFIG_DIR",
    "JUPYTER_DATA_DIR",
    "IPYTHONDIR",
)
_OPTIONS = (
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--ServerApp.port_retries=0",
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.news_url=",
    "--LabApp.extension_manager=readonly",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
)
_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_KERNEL_IS_READY = """() => {
  const context = window.jupyterapp?.shell.currentWidget?.sessionContext
  return context?.isReady && context.session?.kernel?.status == "idle"
}"""
# Each output has a Bokeh document of its own.
_FIND_IN_ANY_OUTPUT = """() => {
  window.figure = (name) => (window.Bokeh?.documents ?? []).flatMap((doc) => [...doc.all_models])
    .findLast((model) => model.name == name && model.renderers)
}"""


class Lab(Server):
    def __init__(self, folder):
        self.folder, self.token = folder, secrets.token_hex()
        own = {name: str(folder / ".jupyter" / name.lower()) for name in _FOLDERS}
        for name, values in _SETTINGS.items():
            path = folder / own[_FOLDERS[0]] / "@jupyterlab" / f"{name}.jupyterlab-settings"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(values))
        env = os.environ | own | {"JUPYTER_TOKEN": self.token}
        super().__init__("-m", "jupyterlab", *_OPTIONS, cwd=folder, env=env)

    def __exit__(self, *_):
        self.process.terminate()  # unlike a kill, this lets it end its kernels
        try:
            self.process.wait(60)
        finally:
            super().__exit__()


class Notebook(App):
    """A notebook of `cells`, open with its kernel idle."""

    def __init__(self, browser, lab, cells, **options):
        made = [nbformat.v4.new_code_cell(cell) for cell in cells]
        notebook = nbformat.v4.new_notebook(cells=made, metadata={"kernelspec": _KERNEL})
        nbformat.write(notebook, lab.folder / "test.ipynb")
        self._cells = list(cells)
        super().__init__(browser, f"{lab.url}doc/tree/test.ipynb?token={lab.token}", **options)
        self.until(_KERNEL_IS_READY)
        self.page.evaluate(_FIND_IN_ANY_OUTPUT)
        self.page.evaluate("jupyterapp.shell.collapseLeft()")

    def _console(self, message):
        if not message.text.startswith("Plugin @"):  # JupyterLab's own, when it starts slowly
            super()._console(message)

    def wait_for_map(self, plot="map"):
        self.until(f"image('{plot}', 'values') && figure('{plot}').x_range.reset_start != null")
        return self

    def run(self, source):
        """Run the cell with this source to its end, and give its place on the page."""
        index = self._cells.index(source)
        self.page.evaluate(
            """async (index) => {
              jupyterapp.shell.currentWidget.content.activeCellIndex = index
              const late = new Promise((_, fail) => setTimeout(fail, 300_000, "the cell hangs"))
              late.catch(() => {})
              await Promise.race([jupyterapp.commands.execute("notebook:run-cell"), late])
            }""",
            index,
        )
        return self.page.locator(".jp-CodeCell").nth(index)
