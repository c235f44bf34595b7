"""The lessons that the manual gives teachers to start from."""

from tests.support import ROOT

_, *_BLOCKS = (ROOT / "docs/lessons.md").read_text("utf-8").split("```toml\n")
EXAMPLE, TASK = (block.split("```")[0] for block in _BLOCKS)
CHOICES = EXAMPLE[EXAMPLE.index("choices = ") : EXAMPLE.index("\nresult = ")]
