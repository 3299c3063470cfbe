"""`cix-dap`: the debug adapter's process. Its imports wait until Ctrl-C can no longer show a traceback."""

import gc
import os
import sys

from cix.source.interrupts import INTERRUPTED, Unwinding, exit_on_interrupt


def main() -> None:
    exit_on_interrupt()
    gc.disable()  # Imports make no garbage.
    import signal
    from argparse import ArgumentParser

    from cix_lsp.transport import connect_standard_streams

    parser = ArgumentParser(prog="cix-dap", description="The Cix debug adapter.")
    parser.add_argument("--stdio", action="store_true", help="talk over standard input and output, as it always does")
    parser.add_argument("--version", action="store_true", help="show the version, and whether it is compiled")
    if parser.parse_args().version:
        from cix.version import describe_version

        print(describe_version())
        return
    connection = connect_standard_streams()

    from cix_dap.adapter import Adapter
    from cix_dap.client import Client
    from cix_dap.loop import serve

    gc.freeze()
    gc.enable()
    adapter, status = Adapter(Client(connection)), 0
    try:
        with Unwinding():
            # Editors end an adapter so, and its temporary files should go too.
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            serve(adapter)
    except KeyboardInterrupt:
        status = INTERRUPTED
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        adapter.close()
    connection.close()
    sys.stderr.flush()
    os._exit(status)  # Freeing a long recording would only keep the editor waiting.
