"""Sets the process up for a command, and turns every way of failing into a message and an exit status."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable

from cix.cli.status import WRONG_CALL
from cix.cli.streams import Stream
from cix.source.files import FileError, printable, reason_for
from cix.source.interrupts import INTERRUPTED


def start(program: str, command: Callable[[list[str]], int], argv: list[str] | None) -> int:
    """Runs the command on `argv` or, without one, as the whole work of this process."""
    if argv is not None:
        return guarded(program, lambda: command(argv))
    # The trees hold no cycles, so the collector would only pause.
    gc.disable()
    sys.stdout = output = Stream(sys.stdout, is_needed=True)
    sys.stderr = errors = Stream(sys.stderr)
    try:
        status = guarded(program, lambda: command(sys.argv[1:]))
    except SystemExit as exit:  # Help, the version, or a wrong call.
        status = WRONG_CALL if exit.code else 0
    output.flush()
    if output.failure is not None:
        print(f"{program}: cannot write the output: {reason_for(output.failure)}", file=errors)
    errors.flush()
    # Python collects once more as it exits, which would take an eighth of a build's time.
    gc.freeze()
    return WRONG_CALL if output.failure or (errors.failure and status == 0) else status


def guarded(program: str, command: Callable[[], int]) -> int:
    from cix.driver.errors import UsageError

    try:
        return command()
    except (FileError, UsageError) as error:
        cause = printable(str(error))
    except OSError as error:  # Such as a working folder that has been deleted.
        cause = reason_for(error)
    except MemoryError:
        cause = "there is not enough memory for this program"
    except KeyboardInterrupt:
        return INTERRUPTED
    # Only here is there memory to print with: the frames of an exception, and of those before it, hold the program.
    print(f"{program}: {cause}", file=sys.stderr)
    return WRONG_CALL
