"""watch.py REPORT COMMAND...: runs a command, and writes its seconds, peak memory and status.

A command's peak memory starts at that of the process that runs it, so this one stays small.
"""

import os
import sys
import time


def main(report: str, *command: str) -> None:
    start = time.perf_counter()
    _, ending, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    seconds = time.perf_counter() - start
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    with open(report, "w") as file:
        print(seconds, megabytes, os.waitstatus_to_exitcode(ending), file=file)


if __name__ == "__main__":
    main(*sys.argv[1:])
