"""These modules find a table's header and data among its titles, totals and hidden rows."""
