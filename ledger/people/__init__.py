"""Investors' names, addresses and bank accounts are read here. None enters the log."""
