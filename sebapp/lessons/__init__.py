"""Guided lessons: data files whose every number and claim is worked out on the open scene."""

from sebapp.lessons.experiment import Experiment, Outcome, controls
from sebapp.lessons.lesson import Lesson, Step
from sebapp.lessons.reading import find_lessons, read_lesson

__all__ = ["Experiment", "Lesson", "Outcome", "Step", "controls", "find_lessons", "read_lesson"]
