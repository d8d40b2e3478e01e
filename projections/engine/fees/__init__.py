"""The fee formula, and what it needs: clocks, schedules, lots, marks and losses."""
