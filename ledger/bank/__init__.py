"""Money between the fund and its bank: what to pay, and what the statement says was paid."""
