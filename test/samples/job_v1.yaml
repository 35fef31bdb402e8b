# A job of version 1 with every key. Later releases must go on reading it: never edit it, add another.
version: 1
unit: mm
angle_unit: deg
robot: kr6r900
limits: {a4: [-170, 170]}
poses:
  - {position: {x: 0, y: 0, z: 40}, orientation: {x: 1, y: 0, z: 0, w: 0}}
  - {position: [100, 0, 40], orientation: {roll: 180, pitch: 0, yaw: 0}}
  - {X: 100, Y: 80, Z: 40, A: 0, B: 15, C: 180}
names: [start, end, hole]
notes: [Made up for the tests.]
segments: [0, 0, -1]
tool: {position: {z: 0.12 m}}
spin: [-30, 30]
bounds: {x: [300, 700], y: free, z: 0, roll: 0, pitch: 0, yaw: [-90, 90], reference: {position: {z: 100}}}
initial: {X: 500, Y: 0, Z: 100, A: 0, B: 0, C: 0}
floor: 0
obstacles:
  - {name: post, box: [100, 100, 800], pose: {position: {x: -600, y: 600, z: 400}}}
part:
  - {name: plate, box: [140, 120, 40], pose: {position: {x: 50, y: 40, z: 20}}}
tool_shape:
  - {name: drill, cylinder: {radius: 10, length: 120}, pose: {position: {z: 60}}}
clearance: 5
link_radius: 60
tip_length: 30
objective: margin
min_margin: 3
tolerance: {shift: 2, turn: 0.5}
order: given
reversible: false
home: [0, -90, 90, 0, 30, 0]
alternatives: 1
method: auto
sqp_form: absolute
seed: 3
time_limit: 2
