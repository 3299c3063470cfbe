"""Whether the editor is still there."""

from __future__ import annotations

import os


def is_running(process: int) -> bool:
    """False where we cannot tell. On Windows the probe would end the process, so only a closed input counts there."""
    if os.name != "posix" or process <= 0:
        return False
    try:
        os.kill(process, 0)
    except PermissionError:
        return True
    except (OSError, OverflowError):
        return False
    return True
