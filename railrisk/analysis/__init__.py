"""Calibration and the analyst's questions: their files, their scope and their results."""
