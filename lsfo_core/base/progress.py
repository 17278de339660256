"""How long work reports on itself, and how it is stopped."""

from collections.abc import Callable

# Called often, on the caller's own thread, with a few words and the share done (None if unknown).
# Raising from the callback abandons the work.
Progress = Callable[[str, float | None], None]


class Cancelled(BaseException):
    """Raised by a progress callback whose caller no longer wants the answer.

    Not an ``Exception``, so that code which survives one failed method does not survive this.
    """


def silent(message: str, done: float | None) -> None:
    """Report nothing."""
