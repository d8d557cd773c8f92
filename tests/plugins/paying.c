/* Components that use bittp_additions_2. paying.py has their twins. */
#include <stdio.h>

#include "bittp.h"

static void check(bittp_call *call, const bittp_plan *plan, bittp_needs *needs) {
    (void)plan;
    needs->uses_bands = true;
    if (call->host->number(call, "declares", 0)) bittp_additions_2_of(call)->declare_charges(call);
}

/* Pays for up to `jobs` jobs, and writes each into bills.txt. */
static void sample(bittp_call *call, const bittp_subproblem *posed) {
    (void)posed;
    const bittp_host *host = call->host;
    const double secs = host->number(call, "secs", 0), jobs = host->number(call, "jobs", 1);
    const bool asks = host->number(call, "asks", 0);
    for (int job = 0; job < jobs && (asks ? bittp_additions_2_of(call)->reserve(call, secs) : !host->should_stop(call)); job++) {
        FILE *bills = fopen("bills.txt", "a");
        fprintf(bills, "%g\n", secs);
        fclose(bills);
        host->spend(call, 1, secs, secs, 0);
    }
}

/* The shortest tour, and the largest profit as an auxiliary subproblem. */
static double next_round(bittp_call *call, const bittp_state *state) {
    (void)state;
    call->host->put_subproblem(call, &(bittp_subproblem){.time_weight = 1, .effort = 1});
    call->host->put_subproblem(call, &(bittp_subproblem){.profit_weight = 1, .effort = 1});
    bittp_additions_2_of(call)->mark_auxiliary(call);
    return 1;
}

static const bittp_component paying = {.name = "paying", .check = check, .sample = sample, .next_round = next_round};
BITTP_EXPORT(&paying)
