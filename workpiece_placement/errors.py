"""The errors that bad input raises. Each message names the cause and stands alone."""


class InputError(ValueError):
    """A job, file or request that cannot be used as it is."""


class UnsupportedRobot(InputError):
    """An arm outside the class that has a closed-form inverse here."""
