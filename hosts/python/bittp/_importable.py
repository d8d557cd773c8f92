"""How the runs of a study, each a process of its own, find a function."""

import ast
import contextlib
import os
import pkgutil
import sys
import tokenize
import traceback
from collections.abc import Callable
from typing import Any

from ._native import InputError

GUARDS = ("__name__ == '__main__'", "'__main__' == __name__")


def importable(function: Callable[..., Any], label: str) -> dict[str, str]:
    """The keys that name it in a config."""
    module, _, name = label.partition(":")
    file = getattr(sys.modules.get(module), "__file__", None)
    # `python -m` gives the main script a name by which it can be imported too.
    spec = getattr(sys.modules.get(module), "__spec__", None) if module == "__main__" else None
    with contextlib.suppress(AttributeError, ValueError, OSError, SyntaxError):
        is_found = module != "__mp_main__" and pkgutil.resolve_name(label) is function
        if file and is_found and (module != "__main__" or is_guarded(file, name.partition(".")[0])):
            return {"function": f"{spec.name}:{name}" if spec else label, "file": os.path.abspath(file)}
    raise InputError(
        f"{label} cannot be a contender: each run is a process of its own, so it must be importable\n"
        "  fix: define a function at the top level of a .py file, and give it only options that a config can hold; "
        'if that file is the main script, call `compare` below the function, under `if __name__ == "__main__":`'
    )


def is_guarded(script: str, name: str) -> bool:
    """Whether importing the main script defines `name`, and does not start this study again."""
    with tokenize.open(script) as source:
        statements = ast.parse(source.read()).body
    guards = [one for one in statements if isinstance(one, ast.If) and ast.unparse(one.test) in GUARDS]
    guarded = [statement for guard in guards for statement in guard.body]
    if any(isinstance(one, ast.FunctionDef | ast.ClassDef) and one.name == name for one in guarded):
        return False
    main = vars(sys.modules["__main__"])
    lines = [line for frame, line in traceback.walk_stack(sys._getframe()) if frame.f_globals is main]
    return bool(lines) and any(one.lineno <= lines[-1] <= (one.end_lineno or 0) for one in guarded)
