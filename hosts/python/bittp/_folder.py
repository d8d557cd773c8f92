"""A folder to write to."""

import contextlib
from pathlib import Path

from ._instances import FilePath


class Folder:
    """It stays where it is, although another thread may change the working folder at any moment."""

    def __init__(self, given: FilePath) -> None:
        self.given = Path(given).expanduser()
        self.absolute = self.given.absolute()

    def shown(self, path: Path) -> Path:
        """A path within it in the user's own terms, if those still lead there."""
        with contextlib.suppress(OSError, ValueError):
            if self.given.absolute() == self.absolute:
                return self.given / path.relative_to(self.absolute)
        return path
