"""Place a workpiece so that a 6R arm reaches all of its process frames."""
