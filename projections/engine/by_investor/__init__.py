"""A fund in which each investor pays their own fees."""
