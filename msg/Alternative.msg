# A runner-up: a clearly different placement that works too.

geometry_msgs/TransformStamped workpiece
ProcessPoint[] points
float64 margin
uint32[] order
float64 travel_time
