"""The report step."""

from pathlib import Path

from ..publish.results import Results, run_record
from .page import write_report
from .workbook import write_workbook


def write_reports(folder: Path) -> None:
    """Beside the run's tables."""
    results = Results(folder)
    write_report(results, folder / "report.html")
    record = run_record(results)
    if record["status"] == "published" and record["settings"]["output"]["workbook"]:
        write_workbook(results, folder / "review.xlsx")
