"""These modules turn a cell into a number, date, time, currency or word."""
