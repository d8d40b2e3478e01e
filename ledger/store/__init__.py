"""The book on disk: the append-only log, and a cache that can be deleted at any time."""
