"""Happens-before between streams, by vector clocks. Work runs at once, but is checked as if it had been queued."""

from collections import Counter

from .simulator import DeviceFault

DEFAULT = 0


class Streams:
    def __init__(self):
        self._clocks = {DEFAULT: Counter()}
        self._blocking = set()  # the streams that wait for the default one, and that it waits for
        self._host = Counter()
        self._uses = {}  # for each allocation: the last write, and each stream's last use

    def create(self, stream, is_blocking):
        self._clocks[stream] = Counter()
        if is_blocking:
            self._blocking.add(stream)

    def enqueue(self, stream):
        """Return the time of a new piece of work."""
        clock = self._clocks[stream]
        clock |= self._host
        for other in self._blocking if stream == DEFAULT else {DEFAULT} if stream in self._blocking else ():
            clock |= self._clocks[other]
        clock[stream] += 1
        return clock.copy()

    def wait(self, stream, time):
        self._clocks[stream] |= time

    def host_waits(self, time=None):
        for clock in self._clocks.values() if time is None else [time]:
            self._host |= clock

    def use(self, allocation, stream, writes):
        clock = self._clocks[stream]
        written, used = self._uses.setdefault(allocation, ({}, {}))
        if any(clock[other] < tick for other, tick in (used if writes else written).items()):
            raise DeviceFault("a race between streams")
        used[stream] = clock[stream]
        if writes:
            written[stream] = clock[stream]

    def forget(self, allocation):
        self._uses.pop(allocation, None)
