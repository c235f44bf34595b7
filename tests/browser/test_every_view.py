"""In every view, at both sizes: each control can be clicked, and no word is a script's."""

import re

import pytest

from sebapp.ui.app.shell import TABS
from tests.browser.driver import Server
from tests.browser.reach import settle, unreachable
from tests.support import real
from tests.ui.script_words import script_words

pytestmark = pytest.mark.tour

WITHOUT_VIEWS = {
    "Explore": re.compile("Mean daily ET|The weather has no"),
    "Learn": "Lesson",
    "Data": "Find a real scene",
}
_TEXT = """() => {
  const texts = (node) => node.nodeType == Node.TEXT_NODE ? [node.data]
    : ["style", "script", "textarea", "code", "option"].includes(node.localName) ? []
    : [node.title ?? "", node.placeholder ?? "",
       ...[...node.childNodes, ...(node.shadowRoot?.childNodes ?? [])].flatMap(texts)]
  return texts(document.body).join("\\n")
}"""


def faults_of(app, where):
    found = []
    for width, height in ((1440, 900), (1280, 720)):
        app.page.set_viewport_size({"width": width, "height": height})
        app.page.wait_for_timeout(400)
        found += [f"{where}, {width}: {fault}" for fault in unreachable(app)]
    words = set(script_words(app.page.evaluate(_TEXT))) - {"--settings"}  # Export cites its command
    return found + [f"{where}: {word}" for word in words]


def turn_to(app, tab):
    if tab.get_attribute("aria-selected") != "true":
        settle(app)
        before = app.page.evaluate("performance.now()")
        tab.click()
        app.until("(before) => window.lastChange > before", before)


def walk(app):
    found, seen = [], []
    for tab in TABS:
        turn_to(app, app.page.get_by_role("tab", name=tab, exact=True).first)
        views = app.page.get_by_role("tablist", name=tab, exact=True).get_by_role("tab")
        if tab in WITHOUT_VIEWS:
            app.sees(WITHOUT_VIEWS[tab])
            found += faults_of(app, tab)
        else:
            views.first.wait_for()
        for view in views.all():
            turn_to(app, view)
            seen.append(view.inner_text())
            found += faults_of(app, f"{tab}, {seen[-1]}")
    assert {"All models", "Towers", "Land cover", "Fields by month"} <= set(seen)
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
