import re

import pytest
from babel.messages import pofile

from sebapp.lessons import find_lessons
from sebapp.lessons.lesson import PLACEHOLDER
from sebapp.teaching.answers import Question, questions_of
from sebapp.teaching.markup import StepText
from sebapp.teaching.wording import lesson_language
from tests.teaching.messages import PACKAGE, messages

PAGE_NAMES = ("Wind speed", "Follow the rain", "Water stress", "Measured error", "Validate")


def numbers_in(text):
    return sorted(re.findall(r"\d+(?:\.\d+)?", re.sub(r"(?<=\d),(?=\d)", ".", text)))


@pytest.mark.parametrize("code", ["pt", "es"])
def test_all_is_translated_with_its_places_numbers_and_names(code):
    with (PACKAGE / f"teaching/locale/{code}.po").open("rb") as file:
        found = {each.id: each.string for each in pofile.read_po(file) if each.id}
    assert found.keys() == set(messages())
    for english, other in found.items():
        assert sorted(PLACEHOLDER.findall(other)) == sorted(PLACEHOLDER.findall(english)), english
        assert other and numbers_in(other) == numbers_in(english), english
        assert other.count("\n\n") == english.count("\n\n"), english
        assert all(name in other for name in PAGE_NAMES if name in english), english
    for question in questions_of(*find_lessons().lessons):
        text, choices = StepText(question, lesson_language(code)), question.step.choices
        assert len({text.own(choice.text) for choice in choices}) == len(choices)


def test_a_teacher_s_words_stay_as_they_are(tmp_path):
    (tmp_path / "lessons").mkdir()
    copy = (PACKAGE / "lessons/builtin/1-one-pixel.toml").read_bytes()
    (tmp_path / "lessons/mine.toml").write_bytes(copy)
    built_in, *_, own = find_lessons(tmp_path).lessons
    ours, theirs = (StepText(Question(each, 1), lesson_language("pt")) for each in (built_in, own))
    assert "Um campo verde" in ours.introduction()
    assert "Passo 1 de 4" in theirs.introduction() and "A green field" in theirs.introduction()
