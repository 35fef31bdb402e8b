# How far the part can move one way before a point fails with its configuration kept.

string direction  # +x, -x, ... along the axes of the robot's base; +rx, -rx, ... about them
float64 amount    # metres or radians
int32 point       # the first to give out; -1 if none does within that amount
string reason
