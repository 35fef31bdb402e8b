# Two bodies that are closer than the clearance.

int32 point                   # the index of the process frame; -1 where the arm's pose plays no part
string[2] bodies
float64 distance              # metres; negative where they overlap
geometry_msgs/Point position  # in the robot's base
