"""What a newcomer relies on to find the way."""

import ast
import re
from collections import Counter

from sebapp.engine.fields import declared
from sebapp.models.catalogue import MODELS
from sebapp.models.settings import SETTINGS
from tests.support import ROOT

PACKAGE = ROOT / "sebapp"


def test_every_path_in_the_architecture_page_exists():
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    paths = re.findall(r"`([\w./]+(?:\.py|\.txt|/))`", text)
    assert len(paths) > 30
    missing = [p for p in paths if not (PACKAGE / p).exists() and not (ROOT / p).exists()]
    assert missing == []


def test_no_two_public_classes_share_a_name():
    names = Counter(
        node.name
        for path in PACKAGE.rglob("*.py")
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_the_catalogue_lists_the_settings_of_every_model():
    for model in MODELS.values():
        assert declared(model.settings).keys() <= SETTINGS.keys(), model.name
