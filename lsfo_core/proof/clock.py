"""A time limit that reports progress whenever it is checked."""

import time

from lsfo_core.base.progress import Progress


class TimeUp(Exception):
    """The time limit has passed."""


class Clock:
    """Runs from the moment it is made."""

    def __init__(self, limit: float, progress: Progress) -> None:
        self.limit, self.progress, self.started = limit, progress, time.monotonic()

    def check_time(self, doing: str, done: float = 0.0) -> None:
        """Report the share done or the share of time spent, whichever is more. May raise."""
        spent = (time.monotonic() - self.started) / self.limit
        self.progress(doing, min(1.0, max(done, spent)))
        if spent > 1:
            raise TimeUp
