"""One HTML page, with its figures and tables as files, from whatever an output root holds."""

from horda_jobs._report.report import write_report

__all__ = ["write_report"]
