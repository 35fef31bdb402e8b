"""The ROS 2 node and its client. Nothing outside this folder imports ROS."""
