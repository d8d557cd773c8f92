"""The paper's pipeline, with SCIP in the place of the quantum annealer. It needs `pip install pyscipopt`."""

import tempfile

import bittp
import pyscipopt


def by_scip(subproblem: bittp.Subproblem, context: bittp.Context) -> list[bittp.Solution]:
    model, scip = bittp.model(subproblem, context), pyscipopt.Model()
    scip.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        model.write(f"{folder}/model.lp")
        scip.readProblem(f"{folder}/model.lp")
    scip.setParam("limits/time", min(context.seconds_left(), 60))
    scip.optimize()
    return [model.decode({one.name: answer[one] for one in scip.getVars()}) for answer in scip.getSols()]


if __name__ == "__main__":
    print(bittp.solve(bittp.generate(7), preset="paper", sampler=by_scip, rounds=1, threads=1))
