"""Works out fund reports. Each published method is a table of measures over the same days."""

from projections.reports.figure import Figure
from projections.reports.report_options import ReportOptions
from projections.reports.reporting import METHODS, Findings, findings, report

__all__ = ["METHODS", "Figure", "Findings", "ReportOptions", "findings", "report"]
