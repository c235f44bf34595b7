"""Hand-ins made as the page makes them."""

from sebapp.balance import snapshot
from sebapp.lessons import find_lessons
from sebapp.teaching.answers import Answer, Work, inputs_of, questions_of, scene_of
from sebapp.teaching.checking import AnswerChecker
from sebapp.teaching.hand_in import hand_in
from sebapp.teaching.wording import lesson_language

LESSONS = find_lessons().lessons
STEPS = {question.key: question.step for question in questions_of(*LESSONS)}
GREEN, BARE, TASK = "1-one-pixel/1", "1-one-pixel/2", "8-wind/3"
NUMBER, SENTENCE = "9-thirsty-field/2", "9-thirsty-field/3"


def handed_in(seb, student, given, language="en"):
    run = snapshot(seb)
    answers = {k: Answer(STEPS[k].title, each, each, inputs_of(run)) for k, each in given.items()}
    work = Work(scene_of(run.scene), student, answers)
    return hand_in(work, AnswerChecker(LESSONS, run, None), lesson_language(language))
