"""A debugger that runs both ways. It knows nothing of the protocol: start reading at `session.py`."""
