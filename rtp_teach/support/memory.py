"""How much memory a process holds, so that one that allocates without end can be stopped."""

from contextlib import suppress

import psutil


def gigabytes_of(pid: int) -> float:
    """Together with the processes that it has started. 0 if it has ended."""
    total = 0
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        for member in [process, *process.children(recursive=True)]:
            total += member.memory_info().rss
    return total / 1e9
