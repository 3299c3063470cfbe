"""An incremental compiler for Cix."""

__version__ = "0.1.0"
