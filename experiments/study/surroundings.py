"""The command and the machine of a study, in words."""

import os
import platform
import shlex
import sys
from contextlib import suppress
from pathlib import Path

from lotbound.clash import is_ours


def command_line(function: str) -> str:
    """The command that is running; or else the name of the `function` that was called, and of its script."""
    program, *arguments = sys.argv or [""]
    if Path(program).stem == "lotbound-lab" or (program.endswith(".py") and is_ours(Path(program))):
        return shlex.join(["lotbound-lab", *arguments])
    return f"experiments.{function}, called from {Path(program).name or 'Python'}"


def machine(workers: int, is_elsewhere: bool) -> str:
    """The processor and the system. `is_elsewhere` says that a cluster or a user's executor did the runs."""
    words = f"{_processor()}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}"
    if is_elsewhere:
        return f"a cluster or an executor of the user's, led from {words}"
    return f"{words}; {workers} run{'s' * (workers != 1)} at a time"


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    from llvmlite.binding import get_host_cpu_name

    return f"{platform.processor()} ({get_host_cpu_name()})".strip()
