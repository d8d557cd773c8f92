"""The compiled code behind the methods of an `Instance`.

Imports wait until they are needed, since a plugin's start counts towards its time limit.
"""

import importlib
import os
from typing import Any

from ._plugin import Instance


def import_ahead() -> None:
    """A study's clock waits while a plugin starts, but not for what its first call imports."""
    if "BITTP_STUDY_FOLDER" in os.environ:
        for module in ["_components", "_arrays", "_blocks", "_breeding", "_indicators", "_model", "_steps", "_suites"]:
            importlib.import_module(f"bittp.{module}")


def compile_instance(instance: Instance) -> Any:
    from ._instances import compile_instance

    return compile_instance(instance)


def evaluate_many(instance: Instance, tours: Any, packings: Any) -> tuple[Any, Any]:
    from ._arrays import evaluate_many

    return evaluate_many(instance, tours, packings)
