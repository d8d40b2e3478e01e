"""Fund reports: published methods, each a table of measures over the same replay."""

from projections.reports.choices import ReportOptions
from projections.reports.figure import Figure
from projections.reports.reporting import METHODS, Findings, findings, report

__all__ = ["METHODS", "Figure", "Findings", "ReportOptions", "findings", "report"]
