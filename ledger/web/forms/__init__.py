"""These modules describe the fields of a form, and read what a browser sent."""
