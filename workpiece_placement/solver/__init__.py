"""Everything between a job and its verified placement. Touches no file."""
