/* A refiner in C: goes through the items from a random one on, and keeps each flip that helps. */
#include <stdlib.h>
#include <string.h>

#include "bittp.h"

static void check(bittp_call *call, const bittp_plan *plan, bittp_needs *needs) {
    (void)plan, (void)needs;
    if (call->host->number(call, "passes", 1) < 1)
        call->host->refuse(call, "passes", "is below 1", "use 1 or more");
}

static double cost(const bittp_subproblem *subproblem, bittp_objectives point) {
    return subproblem->time_weight * point.time - subproblem->profit_weight * (double)point.profit;
}

static void refine(bittp_call *call, const bittp_subproblem *subproblem, const bittp_solution *start) {
    const bittp_host *host = call->host;
    const size_t items = call->instance->item_count;
    if (items == 0)
        return;
    uint8_t *packing = (uint8_t *)malloc(items);
    if (!packing) {
        host->fail(call, "out of memory");
        return;
    }
    memcpy(packing, start->packing, items);
    const bittp_solution current = {start->tour, packing};
    bittp_objectives best, found;
    host->evaluate(call, &current, &best);

    const double flips = host->number(call, "passes", 1) * (double)items;
    const size_t first = bittp_random(call) % items;
    size_t step = 0;
    for (; step < flips && !host->should_stop(call); step++) {
        const size_t item = (first + step) % items;
        packing[item] ^= 1;
        const bool fits = host->evaluate(call, &current, &found);
        if (fits && host->wants(call, &found))
            host->offer(call, &current);
        const bool in_band = fits && subproblem->profit_min <= found.profit && found.profit <= subproblem->profit_max;
        if (in_band && cost(subproblem, found) < cost(subproblem, best))
            best = found;
        else
            packing[item] ^= 1;
    }
    host->count_steps(call, step);
    host->put_solution(call, &current, &best);
    free(packing);
}

static const bittp_component bit_flip = {.name = "bit-flip", .check = check, .refine = refine};

BITTP_EXPORT(&bit_flip)
