"""Times a whole process with its output thrown away, and prints what `answer.rs` prints.

A child starts with its parent's peak memory. So this imports next to nothing, and runs as `python -IS`.
"""

import os
import sys
import time

start = time.perf_counter()
silent = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=silent), 0)
seconds, peak = time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(f'{{"seconds": {seconds}, "processor": {usage.ru_utime + usage.ru_stime}, "peak": {peak}}}')
sys.exit(os.waitstatus_to_exitcode(status))
