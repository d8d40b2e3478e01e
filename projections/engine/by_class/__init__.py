"""This is the unit fund: the classes pay the fees, and units change only by a deal or a split."""
