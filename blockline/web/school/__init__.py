"""Lessons, drills and exams in the browser, for one learner or a class."""
