"""The log is an append-only chain of events, in a SQLite file or on a PostgreSQL server."""
