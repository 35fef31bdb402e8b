"""One HTML page about a job and its answer, which needs no network and no ROS."""
