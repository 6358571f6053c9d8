"""Runs a command with a deadline, and ends whatever it leaves behind: deadline.py SECONDS COMMAND…

The exit status is the command's, or 124 if the time ran out.
"""

import contextlib
import os
import signal
import subprocess
import sys


def main() -> int:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    seconds, command = float(sys.argv[1]), sys.argv[2:]
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    # The command leads a process group, so that one signal reaches all that it started.
    # It keeps any open files, since its arguments may name them.
    child = subprocess.Popen(command, start_new_session=True, close_fds=False)
    try:
        status = child.wait(seconds)
    except subprocess.TimeoutExpired:
        print(f"error: {' '.join(command)} has not ended in {seconds:g} s", file=sys.stderr)
        return 124
    finally:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    return status if status >= 0 else 128 - status


if __name__ == "__main__":
    sys.exit(main())
