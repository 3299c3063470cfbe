"""Exit statuses."""

from typing import Final

PROGRAM_HAS_ERRORS: Final = 1
WRONG_CALL: Final = 2
PROGRAM_FAILED: Final = 70
INTERRUPTED: Final = 130
