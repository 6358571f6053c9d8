"""Takes the native module's warnings and notes to the user."""

import logging
import sys
import warnings


class Listener:
    """Warns as if from the user's own line, and logs notes to the logger `qprod`."""

    def __init__(self, strict: bool = False) -> None:
        self.strict = strict
        self.log = logging.getLogger("qprod").info
        # Find the user's line now, since the work runs on another thread that cannot see this
        # stack.
        frame = sys._getframe()
        while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
            frame = frame.f_back
        module = frame.f_globals.get("__name__") or "<unknown>"
        self.place = frame.f_code.co_filename, frame.f_lineno, module

    def warn(self, text: str) -> None:
        if self.strict:
            raise ValueError(f"{text}\nWith strict a warning is a refusal.")
        warnings.warn_explicit(text, UserWarning, *self.place)
