"""Whether the editor is still there."""

from __future__ import annotations

import os
import sys
from functools import cache

if sys.platform == "win32":
    import _winapi

    def is_running(process: int) -> bool:
        """Whether the process is known to be running."""
        try:
            return 0 < process < 1 << 32 and _winapi.WaitForSingleObject(_handle(process), 0) == _winapi.WAIT_TIMEOUT
        except OSError:
            return False

    @cache
    def _handle(process: int) -> int:
        """Opens the process for good, so that its number cannot pass to another."""
        return _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, process)

else:

    def is_running(process: int) -> bool:
        """Whether the process is known to be running."""
        if process <= 0:
            return False
        try:
            os.kill(process, 0)
        except PermissionError:
            return True
        except (OSError, OverflowError):
            return False
        return True
