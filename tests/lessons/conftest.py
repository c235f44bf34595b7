import pytest

from tests.lessons.example import EXAMPLE


@pytest.fixture
def lesson_file(tmp_path):
    """The manual's example in a teacher's folder, with each (old, new) pair replaced."""

    def write(*edits, name="sky.toml"):
        text = EXAMPLE
        for old, new in edits:
            assert old in text
            text = text.replace(old, new, 1)
        path = tmp_path / "lessons" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write
