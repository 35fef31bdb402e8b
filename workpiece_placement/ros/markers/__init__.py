"""What RViz shows of a job and its answer."""
