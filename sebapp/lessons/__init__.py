"""Guided lessons: data files whose every number and claim is worked out on the open scene."""

from sebapp.lessons.experiment import Experiment, StepOutcome, controls
from sebapp.lessons.lesson import Lesson, LessonStep
from sebapp.lessons.reading import find_lessons, read_lesson

__all__ = [
    "Experiment",
    "Lesson",
    "LessonStep",
    "StepOutcome",
    "controls",
    "find_lessons",
    "read_lesson",
]
