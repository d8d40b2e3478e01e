"""What the examples that are worked by hand have in common."""

NO_FEES = {"management_fee": "0%", "performance_fee": []}
FIFTH_OF_GAINS = {"management_fee": "0%", "performance_fee": [{"above": "0%", "rate": "20%"}]}


def column(rows, name):
    """As text, so that the decimal places are checked too."""
    return " ".join(str(getattr(row, name)) for row in rows)
