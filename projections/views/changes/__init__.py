"""These views compare two replays: before and after a post, or at two points of the log."""
