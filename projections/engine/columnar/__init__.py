"""The speed machinery holds stakes in NumPy columns. It changes no figure."""
