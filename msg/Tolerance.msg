# How far the fixture may be off. -1 means the node's parameter.

float64 shift -1.0  # metres along each axis of the robot's base
float64 turn -1.0   # radians about each, through the centre of the points
