import pytest
from hypothesis import example, given

from sebapp import SebappError
from sebapp.lessons import find_lessons, read_lesson
from tests.damage import damaged, examples, unless_refused
from tests.lessons.example import CHOICES, EXAMPLE

WHEN = '["et > -0.1", "et < 0.1"]'
SET = 'sky_emissivity = "bastiaanssen"'
RN = 'rn = { layer = "rn", minus = "before" }'


@pytest.mark.parametrize(
    ("old", "new", "place", "remedy"),
    [
        ("format_version = 2", "", "format_version is missing", "Add it"),
        ("format_version = 2", "format_version = 3\nnew = 1", "format_version 3", "upgrade"),
        ('sky matter?"', "sky matter?", "line 2", "Check the quotes"),
        ("[[step]]", "[step]", "no step", "double brackets"),
        ("question =", "questoin =", "step 1", "Did you mean 'question'?"),
        ('title = "Another formula for the sky"', "title = 3", "step 1, title", "text in quotes"),
        (SET, "c_z = 100", "step 1, set", "Did you mean 'c_s'?"),
        (SET, "k_t = 7", "step 1, set", "from 0.5 to 1"),
        (SET, "k_t = nan", "step 1, set", "from 0.5 to 1"),
        (SET, "wind_speed = -3", "step 1, set", "Give it in m/s"),
        (SET, 'wind_speed = "twice"', "step 1, set", 'such as "* 2"'),
        (SET, 'dates = "first"', "step 1", "Remove it"),
        ('"rn", minus = "before" }', '"rn", where = [91, 0] }', "rn, where", "latitude, longitude"),
        ("why =", "sentence = true\nwhy =", "step 1", "exactly one of"),
        ("why =", 'why_needs = "rm < 0"\nwhy =', "why_needs", "Use one of: et, rn"),
        (CHOICES, "", "step 1", "exactly one of"),
        (CHOICES, 'sentence = "yes"', "step 1, sentence", "true or false"),
        (CHOICES, 'number = { value = "et" }', "tolerance is missing", "a number"),
        (CHOICES, 'number = { value = "et", tolerance = nan }', "tolerance", "above 0"),
        (CHOICES, 'task = { goal = "et > 1", controls = ["c_s"] }', "set", "Move this to before"),
        (
            f"set = {{ {SET} }}\n{CHOICES}",
            'task = { controls = ["c_s"] }',
            "task",
            "goal is missing",
        ),
        ("set =", "runs.truth =", "step 1, runs", "Choose another"),
        ("{rn}", "{rnn}", "step 1, result", "Did you mean 'rn'?"),
        ("{rn}", "{rn.__class__}", "step 1, result", "Use one of: et, rn"),
        (WHEN, '"len(et) > 0"', "choice 1, when", "Write one such as"),
        (WHEN, '"-0.1 < et < 0.1"', "choice 1, when", "Write one such as"),
        (WHEN, '"et < 0,1"', "choice 1, when", "Write one such as"),
        (WHEN, "[3]", "choice 1, when", "Write one such as"),
        (WHEN, '"ett < 0"', "choice 1, when", "Did you mean 'et'?"),
        (WHEN, "[]", "choice 1", "Add one"),
        (", claim = true", "", "step 1, choices", "Mark exactly one"),
        ("It moves by more", "It moves by less than 0.1 mm/day", "choices", "Reword"),
        ('{ text = "It moves by more" }', '"More"', "choice 2", "a table"),
        (RN, 'rn = { layer = "rnn" }', "values.rn, layer", "Did you mean 'rn'?"),
        (RN, 'rn = { layer = "rn", where = "gren" }', "values.rn, where", "'green'"),
        (RN, 'rn = { layer = "ndvi", of = "truth" }', "values.rn, layer", "Use one of"),
        ("why =", 'bars = ["rn", "et"]\nwhy =', "step 1, bars", "same unit"),
        ("why =", f"# {'x' * 100_000}\nwhy =", "100 kB", "Split"),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_is_named_with_its_place_and_remedy(lesson_file, old, new, place, remedy):
    with pytest.raises(SebappError) as refusal:
        read_lesson(lesson_file((old, new)))
    message = str(refusal.value)
    assert message.startswith("sky.toml")
    assert place in message
    assert remedy in message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_editor_may_save_it(tmp_path, encoding, newline):
    path = tmp_path / "céu.toml"
    path.write_text(EXAMPLE.replace("the sky matter", "o céu importa"), encoding, newline=newline)
    assert read_lesson(path).title == "Does o céu importa?"


def test_a_code_page_is_not_guessed(tmp_path):
    path = tmp_path / "sky.toml"
    path.write_text(EXAMPLE.replace("the sky matter", "o céu importa"), "cp1252")
    with pytest.raises(SebappError, match=r"sky.toml, line 2: .* again as UTF-8"):
        read_lesson(path)


def test_a_bad_file_hides_no_other_lesson(lesson_file, tmp_path):
    lesson_file(("why =", "wy ="), name="a.toml")
    lesson_file(name="b.TOML")
    lesson_file(name="._b.toml").write_bytes(b"\0\5")
    lesson_file(name="c.toml").write_bytes(b"")
    (tmp_path / "lessons/d.toml").mkdir()
    lessons, refusals = find_lessons(tmp_path)
    assert len(lessons) == 11
    assert lessons[-1].title == "Does the sky matter?"
    assert [refusal[:6] for refusal in refusals] == ["a.toml", "c.toml", "d.toml"]


def test_an_edited_copy_of_a_built_in_lesson_has_a_link_of_its_own(lesson_file, tmp_path):
    lesson_file(name="8-wind.toml")
    names = [lesson.name for lesson in find_lessons(tmp_path).lessons]
    assert names[7:] == ["8-wind", "9-thirsty-field", "10-season", "8-wind-own"]


def test_a_link_out_of_the_data_root_is_not_followed(lesson_file, tmp_path):
    root = tmp_path / "root"
    (root / "lessons").mkdir(parents=True)
    (root / "lessons/link.toml").symlink_to(lesson_file())
    lessons, (refusal,) = find_lessons(root)
    assert len(lessons) == 10
    assert "link.toml is outside the data folder" in refusal


@examples(60)
@given(damaged(EXAMPLE.encode()))
@example(EXAMPLE.encode())
def test_a_damaged_file_gives_a_lesson_or_a_sebapp_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_bytes(content)
    if (lesson := unless_refused(read_lesson, path)) is None:
        assert content != EXAMPLE.encode()
    else:
        assert all(step.claim in step.choices for step in lesson.steps)
