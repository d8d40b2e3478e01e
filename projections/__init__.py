"""Pure folds from events to figures: no files, no database, no clock. Internal."""
