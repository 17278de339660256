"""HiGHS, with no status left unread. It reports a refused call only by what the call returns."""

from collections.abc import Callable
from typing import Any

import highspy

from lsfo_core.base.errors import InputError


class CheckedHighs:
    """A silent ``highspy.Highs`` whose methods raise ``InputError`` where they would return kError.

    Warnings pass: they say that a limit was reached, or that negligible factors were dropped.
    """

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        self.setOptionValue("output_flag", False)

    def on(self, event: str, listener: Callable[[Any], None]) -> None:
        """Hand ``listener`` the data of each event of one kind, such as "MipInterrupt"."""
        getattr(self._highs, f"cb{event}").subscribe(lambda e: listener(e.data_out))

    def run_until(self, tick: Callable[[], object]) -> None:
        """Solve an integer program, calling ``tick`` now and then. What it raises ends the run."""
        raised: list[BaseException] = []

        def listen(event: Any) -> None:
            try:
                tick()
            except BaseException as error:
                raised.append(error)
                event.interrupt()

        self._highs.cbMipInterrupt.subscribe(listen)
        self.run()
        if raised:
            raise raised[0]

    def __getattr__(self, name: str) -> Callable[..., Any]:
        method = getattr(self._highs, name)

        def checked(*arguments: Any) -> Any:
            answer = method(*arguments)
            status = answer[0] if isinstance(answer, tuple) else answer
            if isinstance(status, highspy.HighsStatus) and status == highspy.HighsStatus.kError:
                raise InputError(
                    f"HiGHS refused the program for this data (in {name}); look for a value far "
                    "larger than the rest, or use standard scaling."
                )
            return answer

        return checked
