"""The cache keeps figures that a replay has worked out. It can be deleted at any time."""
