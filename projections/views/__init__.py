"""What is read off days. Nothing here changes a figure."""
