"""In every view, at both sizes: each control can be clicked, and no word is a script's."""

import pytest

from sebapp.ui.app.shell import TABS
from tests.browser.driver import Server
from tests.browser.reach import unreachable
from tests.support import real
from tests.ui.script_words import script_words

pytestmark = pytest.mark.tour

_TEXT = """() => {
  const texts = (node) => node.nodeType == Node.TEXT_NODE ? [node.data]
    : ["style", "script", "textarea", "code", "option"].includes(node.localName) ? []
    : [node.title ?? "", node.placeholder ?? "",
       ...[...node.childNodes, ...(node.shadowRoot?.childNodes ?? [])].flatMap(texts)]
  return texts(document.body).join("\\n")
}"""


def faults_of(app, where):
    app.page.locator("progress:visible").first.wait_for(state="hidden")
    found = []
    for width, height in ((1440, 900), (1280, 720)):
        app.page.set_viewport_size({"width": width, "height": height})
        app.page.wait_for_timeout(400)
        found += [f"{where}, {width}: {fault}" for fault in unreachable(app)]
    words = set(script_words(app.page.evaluate(_TEXT))) - {"--settings"}  # Export cites its command
    return found + [f"{where}: {word}" for word in words]


def walk(app):
    found = []
    for tab in TABS:
        app.tab(tab)
        found += faults_of(app, tab)
        views = app.page.get_by_role("tablist", name=tab, exact=True).get_by_role("tab")
        for view in views.all():
            view.click()
            found += faults_of(app, f"{tab}, {view.inner_text()}")
    return found


def test_the_sample_with_all_unfolded(app):
    found = walk(app)
    app.tab("Explore")
    for section in ("Weather", "Advanced"):
        app.page.locator("aside").get_by_role("button", name=section).first.click()
        found += faults_of(app, section)
    app.click("Export")
    app.sees("Repeat this result")
    assert found + faults_of(app, "Export") == []


def test_real_files_with_their_forms_open(visit):
    mead = real("scenes/l7-pre-mead")
    words = [real("scenes/l7-pre-talca"), "--data-root", mead.parent, "--no-browser"]
    with Server("-m", "sebapp", "serve", *words) as server:
        app = visit(server, "?tab=Data")
        app.choose("Weather file", "apples.csv")
        app.click("Columns and more options")
        app.tab("Validate")
        app.page.get_by_role("tab", name="Files").click()
        app.choose("Tower file", "mead2.csv")
        app.click("Columns and more options")
        found = faults_of(app, "A tower's form") + walk(app)
        app.close()  # before its server goes
    assert found == []
