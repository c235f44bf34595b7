"""The page names controls by their labels, in every message that the source holds."""

import ast
import re

import pytest

import sebapp
from sebapp.ui.parts.wording import labelled
from tests.support import ROOT
from tests.ui.script_words import script_words

# What only a script or the command line can bring about, and text that is code.
NOT_ON_THE_PAGE = (
    "cli/", "batch/", "balance.py", "ui/app/server.py", "ui/app/notebook.py", "export/settings.py",
    "io/files/atomic.py", "io/tables/providers/known.py", "io/tables/headers/vocabulary.py",
)  # fmt: skip
OF_ARGUMENTS = (
    "reference_et must", "sebapp.open_", "Nothing is uncertain", "configurations must be",
    "as in air_temperature:Temp", "as in wind_speed:km/h",
)  # fmt: skip
# These are what the user has to write in a file, a terminal or MODIS's order form.
TO_BE_WRITTEN = ("format_version", "sebapp fetch", "sebapp run", "sur_refl_state_500m")


def _sample_for(field):
    return "le" if re.search(r"quantity|essential|names\[0\]", field) else "X"


def _sample_of(part):
    return part.value if isinstance(part, ast.Constant) else _sample_for(ast.unparse(part))


def _filled(template):
    """A remark's wording with its fields filled, as those of an f-string are."""
    return re.sub(r"\{(\w+)(!r)?(:[^{} ]*)?\}", lambda field: _sample_for(field[1]), template)


def _sentences(path):
    """Every text of several words, but for docstrings, markup and scripts."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    skipped = {node.value for node in nodes if isinstance(node, ast.Expr)}
    skipped |= {
        n.value for n in nodes if isinstance(n, ast.keyword) and n.arg in ("doc", "equation")
    }
    for node in nodes:
        if isinstance(node, ast.JoinedStr):
            skipped.update(node.values)
            text = "".join(map(_sample_of, node.values)).replace("option X", "option stamp")
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            text = _filled(node.value)
        else:
            continue
        is_words = re.search(r"[a-z]{2,} [a-z]+ \S", text)
        if node not in skipped and is_words and not re.search(r"<\w|=>|\{\w+\}", text):
            yield text


def test_no_message_in_the_source_reaches_the_page_in_a_script_s_words():
    package = ROOT / "sebapp"
    messages = [
        text
        for path in package.rglob("*.py")
        if not path.relative_to(package).as_posix().startswith(NOT_ON_THE_PAGE)
        and path.name != "wording.py"
        for text in _sentences(path)
        if not any(words in text for words in OF_ARGUMENTS + TO_BE_WRITTEN)
    ]
    assert sum(bool(script_words(text)) for text in messages) > 40
    left = [shown for shown in map(labelled, messages) if script_words(shown)]
    assert not left, "\n".join(left)


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            "Say it, or set estimate_shortwave to true.",
            "Say it, or set “Estimate missing shortwave”, under “Columns and more options”, to "
            "“Yes”.",
        ),
        (
            "If it is in one of the unused columns ('c_s'), say so with columns=shortwave:NAME.",
            "If it is in one of the unused columns ('c_s'), choose it as “Incoming shortwave” "
            "under “Columns and more options”.",
        ),
        (
            "Set fill_lst on, or set lst_method to barsi, to fill them.",
            "Switch “Fill gaps in the USGS Ts” on, or set “LST method” to “Barsi”, to fill them.",
        ),
        ("Set model to sebal or ssebi.", "Set “Model” to “SEBAL” or “S-SEBI”."),
        ("Raise cold_kc, lower hot_kc.", "Raise “Cold anchor Kc”, lower “Hot anchor Kc”."),
    ],
)
def test_controls_and_choices_are_called_as_the_page_labels_them(message, shown):
    assert labelled(message) == shown


@pytest.mark.parametrize(
    "message",
    [
        "cold_kc.csv: 'utc_offset' states no unit. Which unit is wind_speed in?",
        "runs/c_s/day_first-2.csv: none of its columns (utc_offset, hot_ts) was recognised.",
        "There is no setting named 'x'. Use one of: albedo_bias, c_s.",
    ],
)
def test_the_user_s_own_names_stay_as_they_are(message):
    assert labelled(message) == message


@pytest.mark.parametrize(
    ("change", "start"),
    [
        ({"c_s": 9999}, "“Longwave loss C_s” cannot be 9999."),
        ({"relative_humidity": 500}, "“Relative humidity” is 500,"),
        ({"lst_method": "usgs"}, "“LST method” “USGS Level-2” needs"),
    ],
)
def test_a_refusal_that_is_put_together_is_labelled_and_python_keeps_its_words(change, start):
    seb = sebapp.EnergyBalance()
    with pytest.raises(sebapp.SebappError, match=next(iter(change))) as refusal:
        seb.update(**change)
        seb.layer("et24")
    assert labelled(str(refusal.value)).startswith(start)
