# The KUKA KR6 R900 sixx as a Denavit-Hartenberg table: the same arm as the built-in kr6r900.
# Each row is Rz(joint + offset) Tz(d) Tx(a) Rx(alpha). Speeds are per second.
name: kr6r900
unit: mm
angle_unit: deg
base_pose: {X: 0, Y: 0, Z: 0, A: 0, B: 0, C: 180}  # KUKA's axis 1 points down
dh:
  - {d: -400, a:  25, alpha:  90, offset:   0, lower: -170, upper: 170, speed: 360}
  - {d:    0, a: 455, alpha:   0, offset:   0, lower: -190, upper:  45, speed: 300}
  - {d:    0, a:  35, alpha:  90, offset: -90, lower: -120, upper: 156, speed: 360}
  - {d: -420, a:   0, alpha: -90, offset:   0, lower: -185, upper: 185, speed: 381}
  - {d:    0, a:   0, alpha:  90, offset:   0, lower: -120, upper: 120, speed: 388}
  # The paper has no offset here, which leaves its flange half a turn from the controller's.
  - {d:  -80, a:   0, alpha: 180, offset: 180, lower: -350, upper: 350, speed: 615}
