"""The compiled code behind the methods of an `Instance`."""

from typing import Any

from ._plugin import Instance


class CompiledEngine:
    """Its imports wait until they are needed, since a plugin's start counts towards its time limit."""

    def compile(self, instance: Instance) -> Any:
        from ._instances import compile_instance

        return compile_instance(instance)

    def evaluate_many(self, instance: Instance, tours: Any, packings: Any) -> tuple[Any, Any]:
        from ._arrays import evaluate_many

        return evaluate_many(instance, tours, packings)
