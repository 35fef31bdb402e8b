# Everything within a radius of a line that is fixed in one link of the arm. Metres.

uint8 link  # 1 to 6 for the link after that axis; 0 is the robot's base
geometry_msgs/Point start
geometry_msgs/Point end
float64 radius
