"""Fund reports: published methods, each a table of measures over the same replay."""

from projections.reports.choices import ReportOptions
from projections.reports.figure import Figure
from projections.reports.reporting import METHODS, FactsheetFigures, factsheet_figures, report

__all__ = ["METHODS", "FactsheetFigures", "Figure", "ReportOptions", "factsheet_figures", "report"]
