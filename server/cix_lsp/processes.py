"""Whether the editor is still there."""

from __future__ import annotations

import os


def is_running(process: int) -> bool:
    """Whether the process is known to be running. Always False on Windows, where the probe would end it."""
    if os.name != "posix" or process <= 0:
        return False
    try:
        os.kill(process, 0)
    except PermissionError:
        return True
    except (OSError, OverflowError):
        return False
    return True
