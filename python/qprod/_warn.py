"""Raises the native module's warnings as if from the user's own line."""

import sys
import warnings
from collections.abc import Callable


def at_caller() -> Callable[[str], None]:
    """The work runs on another thread, which cannot see the user's frame, so find it first."""
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    file, line, module = frame.f_code.co_filename, frame.f_lineno, frame.f_globals.get("__name__")

    def warn(text: str) -> None:
        warnings.warn_explicit(text, UserWarning, file, line, module or "<unknown>")

    return warn
