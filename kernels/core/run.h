// One independent run of the GA: its settings, its progress and when it stops.
#pragma once

#include "portable.h"

namespace sg {

enum Selection : i64 { kRoulette, kFibonacci, kRank, kTournament };
enum Replacement : i64 { kReplaceAll, kBestForWorst };
enum Crossover : i64 { kOnePoint, kUniform };
enum Status : i64 { kRunning, kMetTarget, kMetGenerations, kStalled };

// RUN in _backends/batch.py has the same fields in the same order.
struct Run {
    i64 seed;
    i64 first_starter, starters;  // rows of the starter table that open the first population
    i64 selection, replacement, crossover;
    i64 crossover_threshold;  // the rate, out of 2^32
    i64 mutation_table;
    i64 base;                     // the weight that every individual has
    i64 penalty, most_penalties;  // the count is capped so that the product cannot overflow
    i64 last_generation, stall, target;
    i64 zone, hottest, coldest, key_charge, warm_up;  // for key-ga; see windows.h

    i64 status;
    i64 age;  // generations recorded so far, the first population included
    i64 evaluations;
    i64 best, best_generation, best_evaluations;  // of the best connected individual
};

SG_INLINE bool needs_order(const Run& run) {
    return run.selection == kFibonacci || run.selection == kRank || run.replacement == kBestForWorst;
}

// What an individual weighs beside its edges and genes.
SG_INLINE i64 surcharge(const Run& run, int components) {
    return run.base + run.penalty * smaller<i64>(larger(components - 1, 0), run.most_penalties);
}

// Closes a generation whose best connected newcomer scored `best`. Returns whether that is a new record.
SG_INLINE bool record_generation(Run& run, i64 best, i64 evaluated) {
    const i64 generation = run.age++;
    const bool improved = best < run.best;
    run.evaluations += evaluated;
    if (improved) {
        run.best = best;
        run.best_generation = generation;
        run.best_evaluations = run.evaluations;
    }
    if (run.best <= run.target) {
        run.status = kMetTarget;
    } else if (generation >= run.last_generation) {
        run.status = kMetGenerations;
    } else if (generation - run.best_generation >= run.stall) {
        run.status = kStalled;
    }
    return improved;
}

}  // namespace sg
