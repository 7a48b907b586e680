"""Time a command, and take its peak memory."""

import os
import resource
import subprocess
import sys
import tempfile
import time


def measured(program, **variables):
    """Seconds, and the megabytes of its largest process."""
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    environment |= {name: str(value) for name, value in variables.items()}
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, program)), env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            log.seek(0)
            sys.exit(f"{program} failed:\n{log.read()}")
    return seconds, usage.ru_maxrss / 1024


def peak_megabytes():
    """Of this process so far."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def ril_exact(*arguments, **variables):
    return measured([sys.executable, "-m", "ril_exact", *arguments], **variables)
