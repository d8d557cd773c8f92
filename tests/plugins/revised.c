/* Components that use all of bittp_additions, and note what they see. revised.py has their twins. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "bittp.h"

#define MOST 100
#define NOTE(...)                                 \
    do {                                          \
        char text[100];                           \
        snprintf(text, sizeof text, __VA_ARGS__); \
        call->host->note(call, text);             \
    } while (0)

static const char *const DEMANDS[] = {
    [BITTP_SEARCH] = "search", [BITTP_OPTIMUM] = "optimum", [BITTP_WHOLE_FRONT] = "whole-front", [BITTP_FILLING] = "filling"};

/* A solution with one more item. */
static bittp_solution with_item(bittp_call *call, bittp_solution solution, size_t item, uint8_t *packing) {
    memcpy(packing, solution.packing, call->instance->item_count);
    packing[item] = 1;
    return (bittp_solution){solution.tour, packing};
}

static void declare(bittp_call *call, bittp_declaration said) {
    bittp_additions_of(call)->declare(call, &said);
}

static void check_scalarizer(bittp_call *call, const bittp_plan *plan, bittp_needs *needs) {
    declare(call, (bittp_declaration){.has_score_ratio = true, .score_ratio = 2, .asks_for_proof = true});
}

static bittp_plan_details planned;

static void open_scalarizer(bittp_call *call, const bittp_plan *plan) {
    planned = bittp_additions_of(call)->plan_details(call);
}

static double next_round(bittp_call *call, const bittp_state *state) {
    const bittp_additions *more = bittp_additions_of(call);
    uint32_t tour[MOST];
    uint8_t packing[MOST] = {0}, other[MOST];
    for (uint32_t city = 0; city < call->instance->city_count; city++)
        tour[city] = city;
    const bittp_solution start = {tour, packing}, donor = with_item(call, start, 0, other);
    bittp_subproblem posed = {.time_weight = 1, .effort = 1, .has_band = true, .profit_max = 1000000, .starts = &start, .start_count = 1};
    bittp_details details = {call->host->number(call, "demand", BITTP_OPTIMUM), true, &donor, 1};
    if (state->round == 1) {
        const bittp_points alternatives = more->alternatives(call, 0);
        NOTE("alternatives %zu of %zu", alternatives.count, state->results[0].count);
        call->host->load(call, alternatives.points[0].id, tour, packing);
        details = (bittp_details){.demand = BITTP_FILLING};
    }
    NOTE("plan %d %d", planned.keeps_tour, planned.fills_front);
    call->host->put_subproblem(call, &posed);
    more->put_details(call, &details);
    return 1;
}

static void check_sampler(bittp_call *call, const bittp_plan *plan, bittp_needs *needs) {
    declare(call, (bittp_declaration){
        .keeps_tour = call->host->number(call, "keep", 0),
        .children = "[{\"key\": \"part\", \"kind\": \"refiner\", \"name\": \"two-opt\"}]",
    });
}

static void sample(bittp_call *call, const bittp_subproblem *posed) {
    const bittp_additions *more = bittp_additions_of(call);
    const bittp_details details = more->details(call);
    uint32_t tour[MOST];
    uint8_t packing[MOST];
    NOTE("sample %s %d %d", DEMANDS[details.demand], details.perturbed, details.donor_count && details.donors[0].packing[0]);
    if (more->given_tour(call, tour))
        NOTE("given %u", tour[1]);
    const bittp_solution offered = with_item(call, posed->starts[0], 2, packing);
    packing[1] = 1;
    more->offer_of_child(call, "part", &offered);
    call->host->count_steps(call, 5);
    more->count_child(call, "part", &(bittp_usage){.calls = 1, .steps = 5, .counts_gains = true, .gains = 1});
    while (call->host->number(call, "wait", 0) && !call->host->should_stop(call))
        usleep(10000);
    const bittp_solution alternative = with_item(call, posed->starts[0], 1, packing);
    more->put_alternative(call, &alternative);
    call->host->put_solution(call, &posed->starts[0], NULL);
}

static void check_refiner(bittp_call *call, const bittp_plan *plan, bittp_needs *needs) {
    declare(call, (bittp_declaration){.trades_time_for_profit = true, .fills_front = true});
}

static void refine(bittp_call *call, const bittp_subproblem *posed, const bittp_solution *start) {
    uint8_t packing[MOST];
    const bittp_solution richer = with_item(call, *start, 3, packing);
    NOTE("refine %s %d", DEMANDS[bittp_additions_of(call)->details(call).demand], start->packing[1]);
    if (posed->has_band)
        call->host->put_solution(call, &richer, NULL);
}

static const bittp_component components[] = {
    {.name = "next_round", .check = check_scalarizer, .open = open_scalarizer, .next_round = next_round},
    {.name = "sample", .check = check_sampler, .sample = sample},
    {.name = "refine", .check = check_refiner, .refine = refine},
};

BITTP_EXPORT(&components[0], &components[1], &components[2])
