"""Compiles investors' statements, from the opening to the closing value over any span of days.

A statement runs from the last valuation day before the span to the last one in it. It holds nothing
of any other investor, and no total of the fund from which another's could be read.
"""
