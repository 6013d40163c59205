"""Fit the language's distributions to measured durations, some of which may still be running."""

from simulators.fitting.columns import DataFile, Durations, Selection, read_durations
from simulators.fitting.report import Fit, FitReport, fit_durations

__all__ = [
    "DataFile",
    "Durations",
    "Fit",
    "FitReport",
    "Selection",
    "fit_durations",
    "read_durations",
]
