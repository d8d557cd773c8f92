"""A scalarizer: poses weighted sums with random weights, each from the point of the front that suits it best."""

import bittp


def next_round(state: bittp.RunState, context: bittp.Context, per_round: int = 8) -> bittp.Round:
    usual_price = context.instance.renting_ratio or 1.0
    prices = [usual_price * 2 ** context.random.uniform(-4, 4) for _ in range(per_round)]
    return bittp.Round([weighted_sum(price, state.front) for price in prices], time_share=0.1)


def weighted_sum(price_of_time: float, front: list[bittp.Point]) -> bittp.Subproblem:
    best = min(front, key=lambda point: price_of_time * point.time - point.profit, default=None)
    return bittp.Subproblem(time_weight=price_of_time, profit_weight=1.0, starts=[best] if best else [])


if __name__ == "__main__":
    bittp.serve_scalarizer(next_round)
