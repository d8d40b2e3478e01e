"""These modules turn files and events into one checked transaction. `post.py` has the steps."""
