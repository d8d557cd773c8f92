/* The interface between bittp and a plugin in a shared library, for C99 and C++.
 *
 * A library fills in a bittp_component for each of its components, and names them in BITTP_EXPORT.
 *
 * Memory  Neither side frees the other's. What bittp passes is valid during the call, except the instance, which is
 *         valid until `close`. What the plugin passes to the host's functions is copied before they return.
 * Threads Samplers, refiners and QUBO solvers are called from several threads at once, each with its own bittp_call.
 *         `distance`, `should_stop`, `run_is_ending`, `wants` and `note` may be called from several of the plugin's threads
 *         at once; any other of the host's functions must be the only one running for its call.
 * Errors  Call `fail` and return. No exception or longjmp may leave a function.
 * Numbers Cities and items count from 0. Text is UTF-8.
 * Ages    No struct here ever changes, and bittp loads a library of its own version or an earlier one. Later functions
 *         of the host are in bittp_additions, bittp_additions_2 and bittp_additions_3. */
#ifndef BITTP_H
#define BITTP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BITTP_ABI_VERSION 2

typedef struct {
    uint64_t profit, weight, city;
} bittp_item;

typedef struct {
    const char *name;
    size_t city_count, item_count;
    const bittp_item *items;
    uint64_t capacity;
    double min_speed, max_speed;
    double renting_ratio;      /* NaN if the file gives none */
    const char *metric;        /* TSPLIB's EDGE_WEIGHT_TYPE */
    const double *coordinates; /* x and y of each city; NULL if the distances are a matrix */
} bittp_instance;

typedef struct {
    const uint32_t *tour;   /* every city once, starting with city 0 */
    const uint8_t *packing; /* 1 for each picked item, 0 for each other */
} bittp_solution;

typedef struct {
    double time;
    uint64_t profit;
} bittp_objectives;

/* A solution that the host holds. `load` fetches it. */
typedef struct {
    uint64_t id;
    bittp_objectives objectives;
} bittp_point;

/* Minimise time_weight * time - profit_weight * profit. */
typedef struct {
    double time_weight, profit_weight;
    double effort; /* the work wanted, as a multiple of the usual */
    bool has_band;
    uint64_t profit_min, profit_max; /* both allowed; the host gives 0 and UINT64_MAX where there is no band */
    const double *frozen_speeds;     /* NULL, or for each position the speed at which time is reckoned */
    const uint64_t *load_ceilings;   /* with frozen speeds: the greatest load on leaving each position */
    const bittp_solution *starts;    /* they need not meet the constraints */
    size_t start_count;
} bittp_subproblem;

typedef struct {
    const bittp_point *points;
    size_t count;
} bittp_points;

/* What a scalarizer sees. Its points can be loaded during this call. */
typedef struct {
    uint64_t round;
    double progress; /* the share of the budget that is spent */
    size_t parallelism;
    bittp_points front;          /* by rising time */
    const bittp_points *results; /* for each subproblem of the last round, the refined result first */
    size_t result_count;
} bittp_state;

typedef struct {
    uint32_t first, second; /* first < second */
    double value;
} bittp_coupling;

typedef struct {
    size_t variable_count, coupling_count;
    double offset;
    const double *linear;
    const bittp_coupling *couplings;
} bittp_qubo;

/* What a component may know about a run before it starts. */
typedef struct {
    bool uses_bands, linearize;
    uint64_t rounds;           /* 0 under a time limit */
    const char *config_folder; /* NULL if there is no config file */
} bittp_plan;

/* What `check` may tell the host. Both start at zero. */
typedef struct {
    bool uses_bands;        /* a scalarizer that poses "least time within a profit band" */
    size_t calls_in_flight; /* a sampler or QUBO solver that mostly waits: the calls to run at once */
} bittp_needs;

typedef struct bittp_call bittp_call;

typedef struct {
    double (*distance)(const bittp_call *, uint32_t from, uint32_t to);
    /* False if the solution is infeasible. */
    bool (*evaluate)(const bittp_call *, const bittp_solution *, bittp_objectives *out);
    /* The option `key` if the config gives it, or else `fallback`. One that is not a number fails the call. */
    double (*number)(const bittp_call *, const char *key, double fallback);
    /* Whether to return now with the best so far. Poll it about once a millisecond. */
    bool (*should_stop)(const bittp_call *);
    /* Whether the whole run, not just this call's share of it, is out of time or cancelled. */
    bool (*run_is_ending)(const bittp_call *);
    /* Whether a solution with these objectives would add to the front. */
    bool (*wants)(const bittp_call *, const bittp_objectives *);
    /* Puts forward a feasible solution met on the way. The run has it at once. */
    void (*offer)(const bittp_call *, const bittp_solution *);
    /* Copies a point's solution into the plugin's arrays. False if the id is unknown. */
    bool (*load)(const bittp_call *, uint64_t id, uint32_t *tour, uint8_t *packing);

    /* Answers: call them once for each result. `stated` may be NULL; if it is not, it must be true. */
    void (*put_solution)(const bittp_call *, const bittp_solution *, const bittp_objectives *stated);
    void (*put_point)(const bittp_call *, uint64_t id);
    void (*put_subproblem)(const bittp_call *, const bittp_subproblem *);
    void (*put_state)(const bittp_call *, const uint8_t *bits);
    void (*fail)(const bittp_call *, const char *cause);
    /* In `check` and `open`: blames the option `key`. */
    void (*refuse)(const bittp_call *, const char *key, const char *cause, const char *fix);

    /* For the run record. */
    void (*count_steps)(const bittp_call *, uint64_t steps);
    void (*tally)(const bittp_call *, const char *what, uint64_t count, uint64_t of);
    /* Call it after each job: the charge counts against the run's cap at once. Unless `reserve` came before,
     * `should_stop` becomes true when another such job would not fit. */
    void (*spend)(const bittp_call *, uint64_t jobs, double run_secs, double charge_secs, double qpu_secs);
    void (*note)(const bittp_call *, const char *text);
    /* Makes this round the last. */
    void (*stop_run)(const bittp_call *, const char *reason);
} bittp_host;

/* Leave NULL what is not needed. The functions that are set decide a component's kinds. */
typedef struct {
    const char *name;
    /* Judges the options. call->instance may be NULL here. */
    void (*check)(bittp_call *, const bittp_plan *, bittp_needs *);
    /* Once per run. It may set call->shared, which `close` gets when the run is over. */
    void (*open)(bittp_call *, const bittp_plan *);
    void (*close)(void *shared);
    /* Frees a call->own that is not NULL. */
    void (*release)(void *own);

    /* Scalarizer: put_subproblem for each, or for none to end the run. Returns the most of the time limit that the round
     * may take, above 0 and up to 1. */
    double (*next_round)(bittp_call *, const bittp_state *);
    /* Sampler: put_solution for each that meets the constraints. */
    void (*sample)(bittp_call *, const bittp_subproblem *);
    /* Refiner: put_solution once with one that is no worse, or not at all to keep `start`. */
    void (*refine)(bittp_call *, const bittp_subproblem *, const bittp_solution *start);
    /* Archive: `offer` says whether it takes the point, and `solutions` calls put_point for each that it holds. The host
     * forgets the ids that `solutions` leaves out. */
    bool (*offer)(bittp_call *, const bittp_point *);
    void (*solutions)(bittp_call *, bool is_final);
    /* QUBO solver: put_state for each state. `max_variables` is optional. */
    void (*solve)(bittp_call *, const bittp_qubo *);
    size_t (*max_variables)(bittp_call *);
} bittp_component;

struct bittp_call {
    const bittp_host *host;
    const bittp_component *component;
    const bittp_instance *instance;
    const char *options; /* the config's `options` table, as JSON */
    void *shared;        /* as `open` left it */
    /* NULL at first, and then as the last call left it: for the whole run in a scalarizer or archive, and for one
     * subproblem in the other kinds. */
    void *own;
    uint64_t random[4];                    /* see bittp_random */
    double seconds_left, run_seconds_left; /* when the call began; infinite under a budget in rounds */
    size_t max_points, threads;
    void *host_data;
};

/* The rest of a plan. */
typedef struct {
    bool keeps_tour, fills_front; /* whether the run's sampler, and one of its refiners, have declared so */
    bool is_a_check;              /* whether this is `bittp check`, whose runs are very short */
} bittp_plan_details;

/* What a component says about itself. Leave zero what does not apply. */
typedef struct {
    bool has_score_ratio; /* a scalarizer that spends the run on the score profit - score_ratio * time */
    double score_ratio;
    bool asks_for_proof;         /* a scalarizer that demands BITTP_OPTIMUM or BITTP_WHOLE_FRONT */
    bool keeps_tour;             /* a sampler that only packs the run's `given_tour` */
    bool trades_time_for_profit; /* a refiner whose result may cost more, if it has more profit within the band */
    bool fills_front;            /* a refiner whose work is to offer solutions around its start; it gets BITTP_FILLING */
    /* The parts that get a row of their own in the run record, as JSON:
     *     [{"key": "polish", "kind": "refiner", "name": "my-polish", "removal": {"delete": "polish"}}]
     * An ablation takes one away by deleting that key of the options. Without `removal` it stays. */
    const char *children;
    const char *options; /* the options with their defaults, as JSON; needed if an ablation is to delete a default */
} bittp_declaration;

enum {
    BITTP_SEARCH,      /* good solutions */
    BITTP_OPTIMUM,     /* the optimum; a sampler that cannot prove it just searches */
    BITTP_WHOLE_FRONT, /* every point of the true front in the band; likewise */
    BITTP_FILLING      /* no sampler is called, and the first start goes to the refiners that fill the front */
};

/* The rest of a subproblem. */
typedef struct {
    uint32_t demand;              /* one of the above */
    bool perturbed;               /* whether the first start has just been changed, as by an earlier step of a search */
    const bittp_solution *donors; /* solutions that a crossover may take parts of */
    size_t donor_count;
} bittp_details;

/* What calls of a child came to. Its steps are part of those given to `count_steps`. */
typedef struct {
    uint64_t calls, steps;
    double seconds;
    bool counts_gains;
    uint64_t gains; /* the calls that improved on their start */
} bittp_usage;

/* More of the host's functions. bittp_additions_of gives them. */
typedef struct {
    /* In `check` and `open`. A declaration in `open` replaces that of `check`, but no longer changes the others' plan. */
    bittp_plan_details (*plan_details)(const bittp_call *);
    void (*declare)(const bittp_call *, const bittp_declaration *);
    /* Those of the subproblem that `sample`, `refine` or bittp_estimate was given. */
    bittp_details (*details)(const bittp_call *);
    /* Sets those of the subproblem that was put last. */
    void (*put_details)(const bittp_call *, const bittp_details *);
    /* Sampler: a feasible solution that is worth developing although it is worse. It never becomes the result. */
    void (*put_alternative)(const bittp_call *, const bittp_solution *);
    /* Scalarizer: those of state->results[subproblem] that were given as alternatives. */
    bittp_points (*alternatives)(const bittp_call *, size_t subproblem);
    /* Copies the tour that the run is to keep. False if there is none. */
    bool (*given_tour)(const bittp_call *, uint32_t *tour);
    /* Like `offer`, to the credit of the child with this key. */
    void (*offer_of_child)(const bittp_call *, const char *key, const bittp_solution *);
    void (*count_child)(const bittp_call *, const char *key, const bittp_usage *);
} bittp_additions;

static inline const bittp_additions *bittp_additions_of(const bittp_call *call) {
    return (const bittp_additions *)(call->host + 1);
}

/* More of them. bittp_additions_2_of gives them. */
typedef struct {
    /* Scalarizer: the subproblem that was put last only serves it, so front.keep = "results" leaves its result out. */
    void (*mark_auxiliary)(const bittp_call *);
    /* In `check`: its calls may cost money. A component that has a bittp_estimate need not say so. */
    void (*declare_charges)(const bittp_call *);
    /* Whether a job that may be charged so many seconds fits under the cap. If not, send nothing and return. */
    bool (*reserve)(const bittp_call *, double secs);
} bittp_additions_2;

static inline const bittp_additions_2 *bittp_additions_2_of(const bittp_call *call) {
    return (const bittp_additions_2 *)(bittp_additions_of(call) + 1);
}

/* What a subproblem may have beyond a weighted sum within a band. With a reference point, minimise
 * max(late, poor) + 1e-6 * (late + poor), where late = time_weight * (time - reference_time) and
 * poor = profit_weight * (reference_profit - profit). */
typedef struct {
    bool has_time_cap;
    double time_cap;
    bool has_reference;
    double reference_time, reference_profit;
} bittp_form;

/* The rest of the host's functions. bittp_additions_3_of gives them. */
typedef struct {
    /* In `check`: a sampler or refiner takes these as they are. For any other form it gets weighted sums within bands. */
    void (*declare_forms)(const bittp_call *, bool time_cap, bool reference);
    /* That of the subproblem that `sample`, `refine` or bittp_estimate was given. */
    bittp_form (*form)(const bittp_call *);
    /* Scalarizer: sets that of the subproblem that was put last. */
    void (*put_form)(const bittp_call *, const bittp_form *);
} bittp_additions_3;

static inline const bittp_additions_3 *bittp_additions_3_of(const bittp_call *call) {
    return (const bittp_additions_3 *)(bittp_additions_2_of(call) + 1);
}

/* The call's next 64 random bits, by Blackman and Vigna's xoshiro256++. Use no other source, and a seed repeats the run. */
static inline uint64_t bittp_random(bittp_call *call) {
    uint64_t *word = call->random;
    const uint64_t sum = word[0] + word[3], bits = (sum << 23 | sum >> 41) + word[0], shifted = word[1] << 17;
    word[2] ^= word[0];
    word[3] ^= word[1];
    word[1] ^= word[2];
    word[0] ^= word[3];
    word[2] ^= shifted;
    word[3] = word[3] << 45 | word[3] >> 19;
    return bits;
}

#ifdef __cplusplus
#define BITTP_LINKAGE extern "C"
#else
#define BITTP_LINKAGE
#endif
#ifdef _WIN32
#define BITTP_PUBLIC BITTP_LINKAGE __declspec(dllexport)
#else
#define BITTP_PUBLIC BITTP_LINKAGE __attribute__((visibility("default")))
#endif

/* What a call would send to a remote solver. */
typedef struct {
    uint64_t variables, terms;   /* of the largest model */
    uint64_t jobs, upload_bytes; /* in all */
    double solver_secs;
    double charge_cap_secs; /* the run's cap on charges, unless the user sets one */
} bittp_remote_work;

/* A library whose components are charged for may define this, so that --dry-run can price them. It answers for
 * call->component, offline and without `open`: a sampler for `subproblem`, and a QUBO solver, which gets NULL and no
 * instance, for one QUBO of `variables`. False if nothing would be sent. */
BITTP_PUBLIC bool bittp_estimate(bittp_call *call, const bittp_subproblem *subproblem, size_t variables,
                                 bittp_remote_work *out);

/* Defines the two symbols that bittp looks for. Its arguments are pointers to components. */
#define BITTP_EXPORT(...)                                                   \
    BITTP_PUBLIC uint32_t bittp_abi_version(void) {                         \
        return BITTP_ABI_VERSION;                                           \
    }                                                                       \
    BITTP_PUBLIC const bittp_component *bittp_component_at(size_t index) {  \
        static const bittp_component *const all[] = {__VA_ARGS__};          \
        return index < sizeof all / sizeof *all ? all[index] : NULL;        \
    }

#endif
