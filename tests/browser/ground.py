"""What the tests of the Validate, Zones and Season tabs share."""

import io

import pandas as pd


def open_view(app, name):
    app.page.get_by_role("tab", name=name, exact=True).filter(visible=True).first.click()


def table(app, name):
    return app.page.get_by_role("table", name=name, exact=True)


def rows(app, name):
    table(app, name).locator("td").first.wait_for()
    return [row.split("\t") for row in table(app, name).locator("tbody tr").all_inner_texts()]


def download(app, label="CSV"):
    with app.page.expect_download() as saving:
        app.click(label)
    return saving.value.path().read_bytes()


def csv(app):
    return pd.read_csv(io.BytesIO(download(app)))


def upload(app, path):
    app.page.locator("input[type=file]").first.set_input_files(path)
