"""These modules order the payments that are due, and write the files for the bank."""
