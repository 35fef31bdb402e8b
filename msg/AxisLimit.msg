# Narrower limits for one axis, in radians.

uint8 axis  # 1 to 6
float64 lower
float64 upper
