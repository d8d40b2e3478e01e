"""These modules work out what the fund is to pay, and post what its bank says was paid."""
