"""The paper's constrained quadratic model, for any solver."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _native
from ._instances import FilePath
from ._plugin import Context, Solution, Subproblem

#: Solvers keep a binary variable this near to 0 or 1.
INTEGRALITY = 1e-3


class Model:
    """A subproblem as a quadratic model with constraints. `bittp.model` makes one."""

    def __init__(self, subproblem: Subproblem, context: Context) -> None:
        self._compiled, self._context = _native.QuadraticModel(context.instance._problem, subproblem), context
        #: The names of its binary variables: `x_C_P` if city C is at position P, and `z_I` if item I is picked.
        #: As in files, they count from 1.
        self.variables: list[str] = self._compiled.variables()

    def write(self, path: FilePath) -> None:
        """Saves it as an LP file, which SCIP, Gurobi, CPLEX and others read."""
        self._compiled.write(path, True)

    def to_dimod(self) -> Any:
        """A `dimod.ConstrainedQuadraticModel` with the same variables."""
        import dimod

        with tempfile.TemporaryDirectory() as folder:
            self._compiled.write(path := Path(folder, "model.cqm"), False)
            with path.open("rb") as file:
                numbered = dimod.ConstrainedQuadraticModel.from_file(file)
        return numbered.relabel_variables(dict(enumerate(self.variables)))

    def decode(self, values: Mapping[str, float]) -> Solution:
        """The solution that a solver's `values` stand for. A missing variable is 0, and other names are ignored.

        Values that break a constraint are repaired, and run.json tallies those that are `feasible_as_returned`.
        """
        given = dict(values)
        if self.variables and given.keys().isdisjoint(self.variables):
            fix = f"give them by name, as in {self.variables[0]!r}"
            raise _native.InputError(f"none of the values is for a variable of the model\n  fix: {fix}")
        bits = []
        for name in self.variables:
            value = float(given.get(name, 0))
            if not min(abs(value), abs(value - 1)) <= INTEGRALITY:
                raise _native.InputError(f"{name} is {value}\n  fix: give an answer in which each variable is 0 or 1")
            bits.append(value > 0.5)
        return self._compiled.decode(bits, self._context)


def model(subproblem: Subproblem, context: Context) -> Model:
    """The paper's model of `subproblem`. Time is reckoned at its frozen speeds, or without those at full speed."""
    if subproblem.frozen is None and subproblem.time_weight > 0:
        context.note("bittp.model ignores the load's effect on speed, unless the config has `iteration.linearize`")
    return Model(subproblem, context)
