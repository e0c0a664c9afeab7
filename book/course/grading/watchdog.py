"""Says when a kernel overruns. It counts processor time, which a busy machine does not use up."""

import contextlib

import psutil  # type: ignore[import-untyped]

MEMORY = 2 * 2**30
TICK = 0.2
PATIENCE = 30  # the clock may run this many times longer than the limit on processor time
# A kernel is waiting if it gets less than this share of a processor for as long as the limit.
# Its status would not tell us, since not every system reports that a process sleeps.
IDLE_SHARE = 0.02
SHORTEST_WAIT = 5
STALLED = "waited without end"
FULL = "used too much memory"


class Watchdog:
    def __init__(self, pid: int) -> None:
        self.kernel = psutil.Process(pid)
        self.family = {self.kernel}
        self.used: list[float] = []

    def usage(self) -> tuple[float, int]:
        """The seconds and bytes used by the kernel and its offspring."""
        with contextlib.suppress(psutil.Error):
            self.family.update(self.kernel.children(recursive=True))
        seconds, memory = 0.0, 0
        for process in self.family:
            with contextlib.suppress(psutil.Error):
                seconds += sum(process.cpu_times()[:4])  # its own, and its finished children's
                memory += process.memory_info().rss
        return seconds, memory

    def start(self) -> None:
        self.used = []

    def verdict(self, limit: float) -> str:
        """Ask once a tick. Ticks stand in for the clock, so a laptop may go to sleep meanwhile."""
        now, memory = self.usage()
        self.used.append(now)
        window = round(max(limit, SHORTEST_WAIT) / TICK)
        if memory > MEMORY:
            return FULL
        if now - self.used[0] > limit:
            return f"ran out of time ({limit:g} s), perhaps in an endless loop"
        if len(self.used) > window and now - self.used[-1 - window] < IDLE_SHARE * window * TICK:
            return STALLED
        return STALLED if len(self.used) > PATIENCE * window else ""

    def kill(self) -> None:
        self.usage()
        for process in self.family:
            with contextlib.suppress(psutil.Error):
                process.kill()
