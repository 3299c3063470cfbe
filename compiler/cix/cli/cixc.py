"""Where `cixc` starts. All else is imported later, when Ctrl-C can no longer show a traceback."""

from cix.source.interrupts import exit_on_interrupt


def main(argv: list[str] | None = None) -> int:
    """Runs the command of `upstream.py`. Without `argv`, it takes charge of the process."""
    if argv is None:
        exit_on_interrupt()
    from cix.cli import process, upstream

    return process.start("cixc", upstream.run, argv)
