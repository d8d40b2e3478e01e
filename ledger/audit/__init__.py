"""These modules check a book without trusting its keeper, and export it."""
