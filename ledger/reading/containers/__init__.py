"""These modules open a CSV, JSON or workbook file, and give its rows of cells."""
