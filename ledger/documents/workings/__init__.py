"""Writes workings. A working explains one investor's fees, as a workbook of live formulas."""
