"""Exit statuses. A program that runs has its own: see `Run.exit_code`."""

from typing import Final

PROGRAM_HAS_ERRORS: Final = 1
WRONG_CALL: Final = 2
INTERRUPTED: Final = 130
