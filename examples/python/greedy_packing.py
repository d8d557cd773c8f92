"""A sampler in Python: packs a fixed tour greedily, preferring items that are valuable, light and late."""

import math

import bittp


def sample(subproblem: bittp.Subproblem, context: bittp.Context, steps: int = 20) -> list[bittp.Solution]:
    instance = context.instance
    tour = subproblem.starts[0].tour if subproblem.starts else nearest_neighbour_tour(context)
    order = by_promise(tour, instance, power=context.random.uniform(1, 6))
    best, best_value = [], math.inf
    for step in range(steps + 1):
        # The fullest comes first and the empty one second, so that even a short call reaches both ends.
        share = [1.0, 0.0][step] if step < 2 else context.random.random()
        candidate = bittp.Solution(tour, fill(order, share * instance.capacity, instance))
        context.offer(candidate)
        if (value := subproblem.value(instance, candidate)) < best_value:
            best, best_value = [candidate], value
        if step > 0 and context.should_stop():
            break
    return best


def nearest_neighbour_tour(context: bittp.Context) -> list[int]:
    tour, left = [0], set(range(1, context.instance.city_count))
    while left and not context.should_stop():
        tour.append(min(left, key=lambda city: context.instance.distance(tour[-1], city)))
        left.remove(tour[-1])
    return tour + sorted(left)


def by_promise(tour: list[int], instance: bittp.Instance, power: float) -> list[int]:
    way_home, distance = {}, 1.0
    for city, onward in zip(reversed(tour), [tour[0], *reversed(tour)], strict=False):
        distance += instance.distance(city, onward)
        way_home[city] = distance
    promise = [(item.profit / (item.weight + 1)) ** power / way_home[item.city] for item in instance.items]
    return sorted(range(len(promise)), key=lambda item: -promise[item])


def fill(order: list[int], room: float, instance: bittp.Instance) -> list[int]:
    picked = []
    for item in order:
        if instance.items[item].weight <= room:
            picked.append(item)
            room -= instance.items[item].weight
    return picked


if __name__ == "__main__":
    bittp.serve_sampler(sample)
