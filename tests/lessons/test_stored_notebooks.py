import json
import re

import pytest

import sebapp
from tests.support import ROOT


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda p: p.stem)
def test_a_notebook_stores_no_output_and_uses_public_names(path):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
    text = "\n".join("".join(cell["source"]) for cell in cells)
    assert "from sebapp" not in text
    assert set(re.findall(r"sebapp\.(\w+)", text)) <= set(sebapp.__all__)
    assert all(path.with_name(link).exists() for link in re.findall(r"\((\S+\.ipynb)\)", text))
