"""The report step."""

from ..publish.results import Results, run_record
from .page import write_report
from .workbook import write_workbook


def write_reports(results: Results) -> None:
    """Beside the run's tables."""
    write_report(results)
    record = run_record(results)
    if record["status"] == "published" and record["settings"]["output"]["workbook"]:
        write_workbook(results)
