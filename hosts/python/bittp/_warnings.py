"""The command's warnings as Python's."""

import contextlib
import warnings
from collections.abc import Iterator

from . import _native


@contextlib.contextmanager
def passing_on_warnings() -> Iterator[None]:
    earlier = _native.take_warnings()
    try:
        yield
    finally:
        for text in earlier + _native.take_warnings():
            # Past this generator, contextlib and the public function, to its caller.
            warnings.warn(text, stacklevel=4)
