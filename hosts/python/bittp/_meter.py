"""A line of progress, in a terminal or a notebook."""

import html
import shutil
import sys
import time
from typing import Any

SECONDS_BETWEEN_UPDATES = 0.1


class Meter:
    """Unless told, it shows itself where somebody is looking. It is gone after its `with` block."""

    def __init__(self, is_wanted: bool | None) -> None:
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        self.is_in_notebook = hasattr(shell, "kernel")
        is_watched = self.is_in_notebook or (sys.stderr is not None and sys.stderr.isatty())
        self.is_shown = is_watched if is_wanted is None else is_wanted
        self.last_update, self.width = 0.0, 0
        self.display: Any = None

    def show(self, done: float, text: str) -> None:
        if not self.is_shown or time.monotonic() < self.last_update + SECONDS_BETWEEN_UPDATES:
            return
        self.last_update = time.monotonic()
        if self.is_in_notebook:
            self.draw(f'<progress value="{done:.3f}"></progress> {html.escape(text)}')
        else:
            self.write(f"{done:4.0%} {text}"[: shutil.get_terminal_size().columns - 1])

    def draw(self, markup: str) -> None:
        from IPython.display import DisplayHandle

        is_first, self.display = self.display is None, self.display or DisplayHandle()
        (self.display.display if is_first else self.display.update)({"text/html": markup}, raw=True)

    def write(self, line: str) -> None:
        print(f"\r{line:<{self.width}}\r", end="", file=sys.stderr, flush=True)
        self.width = len(line)

    def __enter__(self) -> "Meter":
        return self

    def __exit__(self, *_: object) -> None:
        if self.display:
            self.draw("")
        elif self.width:
            self.write("")
