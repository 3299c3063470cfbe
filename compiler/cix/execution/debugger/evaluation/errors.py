"""The exception that an `Inspector` raises for whatever the user can get wrong."""

from __future__ import annotations


class EvaluationError(Exception):
    """An expression is malformed, or has no value now. The `message` is for the user."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message
