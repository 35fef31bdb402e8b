"""Distances between the arm, its tool, the part and the cell."""
