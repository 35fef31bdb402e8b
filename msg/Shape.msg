# A solid, centred on its pose. Fill in one of box, cylinder, sphere and triangles. Metres.

string name              # what a collision calls it
float64[<=3] box         # its size along x, y and z
float64[<=2] cylinder    # its radius, and its length along z
float64 sphere           # its radius
float64[] triangles      # a mesh: x, y and z of three corners, nine numbers a triangle
geometry_msgs/Pose pose
string frame_id          # obstacles only: the TF frame of the pose; empty is the robot's base
bool[<=1] support        # obstacles only: the part may touch it from any side, or from none; unset is from above
