"""A QUBO solver: from random states, flips bits for as long as that lowers the energy."""

import bittp


def solve(qubo: bittp.Qubo, context: bittp.Context, restarts: int = 4) -> list[list[int]]:
    rows: list[list[tuple[int, float]]] = [[] for _ in qubo.linear]
    for first, second, value in qubo.couplings:
        rows[first].append((second, value))
        rows[second].append((first, value))

    states = [[context.random.randint(0, 1) for _ in rows] for _ in range(restarts)]
    for bits in states:
        has_changed = True
        while has_changed and not context.should_stop():
            has_changed = False
            for variable, row in enumerate(rows):
                cost_of_one = qubo.linear[variable] + sum(value for other, value in row if bits[other])
                if cost_of_one > 0 if bits[variable] else cost_of_one < 0:
                    bits[variable], has_changed = 1 - bits[variable], True
    return states


if __name__ == "__main__":
    bittp.serve_qubo_solver(solve)
