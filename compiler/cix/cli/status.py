"""Exit statuses. A program that runs has its own: see `Run.exit_code`."""

from typing import Final

PROGRAM_HAS_ERRORS: Final = 1
WRONG_CALL: Final = 2
# What a shell shows for a program that a closed pipe has killed.
OUTPUT_UNREAD: Final = 141
