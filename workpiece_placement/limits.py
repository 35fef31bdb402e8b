"""The most that one job may hold. Input past a limit is refused before it is worked on."""

MAX_POSES = 1_000_000
MAX_LENGTH = 1e7  # metres: beyond it a double no longer holds a pose to a micrometre
MAX_ALTERNATIVES = 20
