"""These modules hold the fee formula and its inputs: clocks, schedules, lots, marks and losses."""
