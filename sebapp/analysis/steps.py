"""The released path of `sebapp.progress`."""

from sebapp.progress import Progress, Report, part, reporting

__all__ = ["Progress", "Report", "part", "reporting"]
