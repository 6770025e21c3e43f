"""Keep Fast DDS's timer thread from interrupting each publish."""

import os
from contextlib import suppress
from pathlib import Path


def calm_dds_timers() -> None:
    """Call this once the node exists, and only in a process that is ours alone.

    Each reliable publish wakes that thread, which takes the core, finds the publisher's lock still
    held, and gives the core back. As a batch thread it has the same share of the processor, but
    waits for the publish to end. That saves a seventh of the node's CPU (docs/performance.md).
    Other systems and middlewares, and Humble's Fast DDS, have no thread of this name.
    """
    for thread in Path("/proc/self/task").glob("*"):
        with suppress(OSError):
            is_timer = (thread / "comm").read_bytes().startswith(b"dds.ev")
            if is_timer and os.sched_getscheduler(int(thread.name)) == os.SCHED_OTHER:
                os.sched_setscheduler(int(thread.name), os.SCHED_BATCH, os.sched_param(0))
