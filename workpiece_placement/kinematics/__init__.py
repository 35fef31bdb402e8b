"""The arm: forward and inverse kinematics with the virtual axis, status and turn."""
