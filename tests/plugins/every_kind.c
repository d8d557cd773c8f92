/* A component of each kind, written against the header alone, and a refiner with faults. Between them they read every
 * field and call every function, so that a header and a host that disagree fail the tests. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bittp.h"

#define MOST 4096

static void log_line(const char *text) {
    FILE *file = fopen("log.txt", "a");
    fprintf(file, "%s\n", text);
    fclose(file);
}

static void uses_bands(bittp_call *call, const bittp_plan *plan, bittp_needs *needs) {
    needs->uses_bands = true;
}

static double next_round(bittp_call *call, const bittp_state *state) {
    uint32_t tour[MOST];
    uint8_t packing[MOST];
    const bittp_solution start = {tour, packing};
    bittp_subproblem posed = {.time_weight = 1, .profit_weight = (double)state->round, .effort = 1, .starts = &start};
    if (state->result_count > 0 && state->results[0].count > 0 && state->front.count > 0)
        posed.start_count = call->host->load(call, state->front.points[state->front.count - 1].id, tour, packing);
    call->host->put_subproblem(call, &posed);
    posed.has_band = true, posed.profit_weight = 0, posed.profit_min = 100, posed.profit_max = 4000;
    call->host->put_subproblem(call, &posed);
    if (state->round == 2 && state->progress > 0 && state->parallelism == 1)
        call->host->stop_run(call, "three rounds are enough");
    return 0.25;
}

static void open_sampler(bittp_call *call, const bittp_plan *plan) {
    const bittp_instance *instance = call->instance;
    const double y = instance->coordinates && instance->city_count > 1 ? instance->coordinates[3] : NAN;
    char text[300];
    snprintf(text, sizeof text, "open %s %s %zu %zu %d %g %g %g %g %d %d %d %s", instance->name, instance->metric,
             instance->city_count, instance->item_count, (int)instance->capacity, instance->min_speed, instance->max_speed,
             instance->renting_ratio, y, plan->uses_bands, plan->linearize, (int)plan->rounds, call->options);
    log_line(text);
    call->shared = strdup("close");
}

static void close_sampler(void *shared) {
    log_line((const char *)shared);
    free(shared);
}

static void sample(bittp_call *call, const bittp_subproblem *posed) {
    const bittp_instance *instance = call->instance;
    const bittp_host *host = call->host;
    uint32_t tour[MOST];
    uint8_t packing[MOST] = {0};
    for (uint32_t city = 0; city < instance->city_count; city++)
        tour[city] = posed->start_count ? posed->starts[0].tour[city] : city;
    const bittp_solution solution = {tour, packing};
    bittp_objectives stated = {0, 0};
    uint64_t weight_at[MOST] = {0}, load = 0;
    if (instance->item_count && posed->profit_weight + posed->has_band > 0 && !posed->frozen_speeds) {
        const size_t index = bittp_random(call) % instance->item_count;
        const bittp_item item = instance->items[index];
        if (item.weight <= instance->capacity)
            packing[index] = 1, weight_at[item.city] = item.weight, stated.profit = item.profit;
    }
    for (size_t position = 0; position < instance->city_count; position++) {
        load += weight_at[tour[position]];
        const double lost = load ? (instance->max_speed - instance->min_speed) * load / instance->capacity : 0;
        stated.time += host->distance(call, tour[position], tour[(position + 1) % instance->city_count]) / (instance->max_speed - lost);
    }
    if (posed->profit_min <= stated.profit && stated.profit <= posed->profit_max)
        host->put_solution(call, &solution, &stated);
    if (posed->frozen_speeds && posed->frozen_speeds[0] == instance->max_speed && posed->load_ceilings[0] == instance->capacity)
        host->note(call, "saw frozen speeds");
    if (isinf(call->seconds_left) && isinf(call->run_seconds_left) && call->threads == 2 && call->max_points == 77)
        host->note(call, "saw its limits");
    host->tally(call, "ending", host->run_is_ending(call), 1);
    host->spend(call, 1, 2, 3, 4);
}

typedef struct {
    size_t count;
    bittp_point points[MOST];
} held_points;

static bool covers(bittp_objectives a, bittp_objectives b) {
    return a.time <= b.time && a.profit >= b.profit;
}

static bool offer(bittp_call *call, const bittp_point *point) {
    held_points *held = (held_points *)(call->own = call->own ? call->own : calloc(1, sizeof(held_points)));
    size_t kept = 0;
    for (size_t index = 0; index < held->count; index++)
        if (covers(held->points[index].objectives, point->objectives))
            return false;
    for (size_t index = 0; index < held->count; index++)
        if (!covers(point->objectives, held->points[index].objectives))
            held->points[kept++] = held->points[index];
    held->points[kept] = *point, held->count = kept + 1;
    return true;
}

static void solutions(bittp_call *call, bool is_final) {
    const held_points *held = (const held_points *)call->own;
    for (size_t index = 0; held && index < held->count; index++)
        call->host->put_point(call, held->points[index].id);
}

static size_t max_variables(bittp_call *call) {
    return 9;
}

/* Tries every state. */
static void solve(bittp_call *call, const bittp_qubo *qubo) {
    uint8_t best[9];
    double least = INFINITY;
    for (unsigned state = 0; state < 1u << qubo->variable_count; state++) {
        double energy = qubo->offset;
        for (size_t bit = 0; bit < qubo->variable_count; bit++)
            energy += (state >> bit & 1) * qubo->linear[bit];
        for (const bittp_coupling *pair = qubo->couplings; pair < qubo->couplings + qubo->coupling_count; pair++)
            energy += (state >> pair->first & state >> pair->second & 1) * pair->value;
        for (size_t bit = 0; energy < least && bit < qubo->variable_count; bit++)
            best[bit] = state >> bit & 1;
        least = energy < least ? energy : least;
    }
    call->host->put_state(call, best);
}

/* Behaves for some calls, so that there is a front to save. */
static void misbehave(bittp_call *call, const bittp_subproblem *posed, const bittp_solution *start) {
    static int calls;
    const bittp_host *host = call->host;
    uint32_t tour[MOST] = {0};
    const bittp_solution repeated = {tour, start->packing};
    const bittp_objectives boast = {1, 1000000};
    if (__atomic_fetch_add(&calls, 1, __ATOMIC_RELAXED) < 3)
        return;
    if (strstr(call->options, "exit"))
        exit(0);
    if (strstr(call->options, "crash"))
        *(volatile int *)call->own = 1;
    if (strstr(call->options, "abort"))
        abort();
    while (strstr(call->options, "hang"))
        sleep(1);
    if (strstr(call->options, "tour"))
        host->put_solution(call, &repeated, NULL);
    if (strstr(call->options, "null"))
        host->put_solution(call, NULL, NULL);
    if (strstr(call->options, "boast"))
        host->put_solution(call, start, &boast);
    if (strstr(call->options, "fail"))
        host->fail(call, "on purpose");
}

static const bittp_component components[] = {
    {.name = "two-a-round", .check = uses_bands, .next_round = next_round},
    {.name = "one-item", .open = open_sampler, .close = close_sampler, .sample = sample},
    {.name = "list", .release = free, .offer = offer, .solutions = solutions},
    {.name = "exhaustive", .solve = solve, .max_variables = max_variables},
    {.name = "faulty", .refine = misbehave},
};

BITTP_EXPORT(&components[0], &components[1], &components[2], &components[3], &components[4])
