"""An incremental compiler for Cix."""

__version__ = "0.2.0"
