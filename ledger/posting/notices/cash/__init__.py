"""These notices say what cash may be missing, mistaken, or newly owed."""
