"""A scheduler's SIGTERM, and a closed terminal's SIGHUP, unwind a command as Ctrl-C does."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

_SECONDS_TO_REPEAT = 0.5


@contextmanager
def signals_as_interrupts() -> Iterator[list[signal.Signals]]:
    """Gives a list that will hold the signal, if one comes."""
    received: list[signal.Signals] = []

    def interrupt(number: int, frame: FrameType | None) -> None:
        if not received:
            received.append(signal.Signals(number))
            # Python drops an exception that is raised in a finaliser or a callback from C.
            undo.callback(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, interrupt))
            undo.callback(signal.setitimer, signal.ITIMER_REAL, 0)
            signal.setitimer(signal.ITIMER_REAL, _SECONDS_TO_REPEAT, _SECONDS_TO_REPEAT)
        if not _is_cleaning_up():
            raise KeyboardInterrupt

    with ExitStack() as undo:
        if sys.platform != "win32" and threading.current_thread() is threading.main_thread():
            for number in (signal.SIGTERM, signal.SIGHUP):
                if signal.getsignal(number) is signal.SIG_DFL:  # nohup has SIGHUP ignored
                    undo.callback(signal.signal, number, signal.signal(number, interrupt))
        yield received


def _is_cleaning_up() -> bool:
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt | GeneratorExit):
        error = error.__context__
    return error is not None
