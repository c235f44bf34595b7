"""The lesson that the manual gives teachers to start from."""

from tests.support import ROOT

EXAMPLE = (ROOT / "docs/lessons.md").read_text("utf-8").split("```toml\n")[1].split("```")[0]
