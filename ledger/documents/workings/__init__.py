"""A working is an explanation of one investor's fees, as a workbook of live formulas."""
