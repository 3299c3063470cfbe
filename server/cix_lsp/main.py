"""`cix-lsp`: the language server's process. Its imports wait until Ctrl-C can no longer show a traceback."""

import gc
import os
import sys

from cix.source.interrupts import INTERRUPTED, Unwinding, exit_on_interrupt


def main() -> None:
    exit_on_interrupt()
    import logging
    from argparse import ArgumentParser

    from cix_lsp.transport import connect_standard_streams

    parser = ArgumentParser(prog="cix-lsp", description="The Cix language server.")
    parser.add_argument("--stdio", action="store_true", help="talk over standard input and output, as it always does")
    parser.add_argument("--version", action="store_true", help="show the version, and whether it is compiled")
    # Editors add flags of their own, such as --clientProcessId.
    if parser.parse_known_args()[0].version:
        from cix.version import describe_version

        print(describe_version())
        return
    gc.disable()  # The loop collects when it is idle.
    logging.basicConfig(level=logging.WARNING, format="%(levelname)s %(name)s: %(message)s")
    connection = connect_standard_streams()

    from cix_lsp.features import register_features
    from cix_lsp.loop import serve
    from cix_lsp.server import CixServer

    server = CixServer(connection)
    register_features(server)
    try:
        with Unwinding():
            status = serve(server)
    except SystemExit as end:
        status = 1 if end.code else 0
    except KeyboardInterrupt:
        status = INTERRUPTED
    connection.close()
    sys.stderr.flush()
    os._exit(status)  # Freeing every tree, one node at a time, would only keep the editor waiting.
