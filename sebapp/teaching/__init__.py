"""Lessons in a course: a student's answers, their marks, handouts, and the words in translation."""
