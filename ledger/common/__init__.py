"""These helpers serve every part of the shell, and know nothing of any."""
