# One axis of a Denavit-Hartenberg table: Rz(joint + offset) Tz(d) Tx(a) Rx(alpha). Metres and radians.

float64 d
float64 a
float64 alpha
float64 offset
float64 lower  # the axis limits
float64 upper
float64 speed  # radians a second; 0 if unknown
