"""The `qprod` command."""

import signal
import sys

from . import _native


def _main() -> int:
    # Let Ctrl-C end the process at once. Python's own handler would wait for the command to return.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["qprod", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(_main())
