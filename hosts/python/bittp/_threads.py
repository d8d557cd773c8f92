"""The threads on which the compiled code calls functions."""

import sys
import threading
import time

from . import _native

LEAST_STACK_BYTES = 16 << 20
#: For the compiled code below a function.
SPARE_STACK_BYTES = 2 << 20
#: A function that is stuck outside Python, or catches every exception, is left behind after this long.
PATIENCE_SECS = 0.6
NOTICE_SECS = 0.15


class Interrupted(KeyboardInterrupt):
    """Raised in a function that goes on after its run has ended."""


class Calls:
    """The calls of one run that are under way."""

    def __init__(self) -> None:
        #: By thread.
        self.began: dict[int, float] = {}
        self.is_closed = False

    def enter(self) -> None:
        if self.is_closed:
            raise Interrupted
        self.began[threading.get_ident()] = time.monotonic()

    def leave(self) -> None:
        self.began.pop(threading.get_ident(), None)

    def interrupt(self, older_than: float) -> float:
        """Returns the seconds that the oldest has taken."""
        ages = {thread: time.monotonic() - began for thread, began in self.began.copy().items()}
        for thread, age in ages.items():
            if age >= older_than and thread in self.began:
                _native.interrupt_thread(thread, Interrupted)
        return max(ages.values(), default=0.0)

    def close(self) -> None:
        """Ends those that the run has left behind."""
        self.is_closed, end = True, time.monotonic() + PATIENCE_SECS
        while self.began and time.monotonic() < end:
            self.interrupt(0.0)
            # Time for its `finally` blocks, which the next exception would cut short.
            pause = time.monotonic() + NOTICE_SECS
            while self.began and time.monotonic() < pause:
                time.sleep(0.005)


def match_stack_to_pythons() -> None:
    """Lets functions recurse as deep as they could in a `threading.Thread` that started now."""
    # Asking for the size also resets it.
    threading.stack_size(size := threading.stack_size())
    if not size and sys.platform != "win32":
        import resource

        size = resource.getrlimit(resource.RLIMIT_STACK)[0]
        size = 0 if size == resource.RLIM_INFINITY else size
    _native.set_stack_bytes(max(size, LEAST_STACK_BYTES) + SPARE_STACK_BYTES)
