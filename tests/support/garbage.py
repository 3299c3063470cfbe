import contextlib
import gc


@contextlib.contextmanager
def leaving_no_cycle():
    """The server freezes what large work leaves, cycles and all. Compiled, closures can make one of their own."""
    gc.collect(0)
    gc.disable()
    try:
        yield
        assert gc.collect(0) == 0
    finally:
        gc.enable()
