"""These checks can refuse a post."""
