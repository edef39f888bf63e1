"""The names of the update modes, for errors and ``--help``. ``analysis/modes`` has the modes."""

SYNCHRONOUS, ASYNCHRONOUS, MOST_PERMISSIVE = "synchronous", "asynchronous", "most-permissive"
MODE_NAMES = (SYNCHRONOUS, ASYNCHRONOUS, MOST_PERMISSIVE)
