# The tutorial's job: drill a pump housing that stands on a table in front of the robot.
unit: mm
angle_unit: deg
poses: {file: housing.csv}

tool: {X: 0, Y: 0, Z: 150, A: 0, B: 0, C: 0}

# Anywhere on the table, turned any way.
bounds: {x: [400, 900], y: [-400, 400], z: 0, roll: 0, pitch: 0, yaw: free}
min_margin: 5
