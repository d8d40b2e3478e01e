"""These modules run a fund in which each investor pays their own fees."""
