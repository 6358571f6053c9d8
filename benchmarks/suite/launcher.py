"""Start commands together, and print their time, peak memory and processor time as JSON.

A child's peak memory starts at its parent's size, so the parent must be this small program and
not the driver, which holds the data. No peak is below about 6 MiB, even so.
Command i writes to the files i.out and i.err.
"""

import json
import os
import signal
import sys
import time

LIMIT_SECONDS = 600


def start(index: int, command: list[str]) -> int:
    # Unlike posix_spawn, fork leaves the interpreter's own code out of the child's peak.
    if pid := os.fork():
        return pid
    try:
        for descriptor, ending in (1, "out"), (2, "err"):
            os.dup2(os.open(f"{index}.{ending}", os.O_WRONLY | os.O_CREAT), descriptor)
        os.execv(command[0], command)
    except OSError as error:
        os.write(2, f"{command[0]}: {error}".encode())
    os._exit(127)


def main(commands: list[list[str]]) -> None:
    signal.signal(signal.SIGALRM, lambda *_: sys.exit(f"no result in {LIMIT_SECONDS} s"))
    signal.alarm(LIMIT_SECONDS)
    begun = time.perf_counter()
    running = {start(index, command): index for index, command in enumerate(commands)}
    peak, processor = 0, 0.0
    try:
        while running:
            pid, status, usage = os.wait4(-1, 0)
            index = running.pop(pid)
            peak = max(peak, usage.ru_maxrss * 1024)
            processor += usage.ru_utime + usage.ru_stime
            if status:
                with open(f"{index}.err", errors="replace") as errors:
                    code = os.waitstatus_to_exitcode(status)
                    sys.exit(f"{' '.join(commands[index])} gave status {code}:\n{errors.read()}")
    finally:
        # The rest would wait for the party that failed.
        for pid in running:
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
    print(json.dumps([time.perf_counter() - begun, peak, processor]))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
