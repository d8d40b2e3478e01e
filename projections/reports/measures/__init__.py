"""Works out each figure that a report can show."""
