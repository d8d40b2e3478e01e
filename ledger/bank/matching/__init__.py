"""These modules decide what a bank line is: by rule where that is certain, or as a person says."""
