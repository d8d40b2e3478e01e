"""These checks refuse a file that could be read, but might then mean something else."""
