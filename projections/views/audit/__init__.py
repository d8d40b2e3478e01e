"""These views check the figures: the identities, the journal, and other people's figures."""
