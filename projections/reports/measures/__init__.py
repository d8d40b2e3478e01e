"""Each figure that a report can show is worked out here."""
