// Choosing parents. _backends/numpy/selection.py mirrors this file.
#pragma once

#include "random.h"
#include "run.h"

namespace sg {

// One run's slice of the batch.
struct Standings {
    int population;
    const i64* objective;
    const int* order;        // best first; valid where needs_order
    const i64* wheel;        // running sum of roulette fitness
    const i64* rank_wheels;  // running sums by rank: Fibonacci's, then linear rank's
};

// The total order that every backend sorts by.
SG_INLINE bool precedes(const i64* objective, int a, int b) {
    return (objective[a] < objective[b]) | ((objective[a] == objective[b]) & (a < b));
}

// Fitness keeps its top 32 bits, so that a whole population's sum fits in 64.
SG_INLINE int fitness_shift(i64 least, i64 most) { return larger(bit_length(u64(most - least)) - 32, 0); }

SG_INLINE int spin(const i64* wheel, int count, u64 random) {
    const u64 total = u64(wheel[count - 1]);
    if (total == 0) return below(u32(random), count);
    const i64 ball = i64(random % total);
    int first = 0;
    while (count > 1) {
        const int half = count / 2;
        first += wheel[first + half - 1] <= ball ? half : 0;
        count -= half;
    }
    return first;
}

SG_INLINE const i64* wheel_of(const Run& run, const Standings& standings) {
    if (run.selection == kRoulette) return standings.wheel;
    return standings.rank_wheels + (run.selection == kRank ? standings.population : 0);
}

SG_INLINE int select_parent(const Run& run, const Standings& standings, u64 random) {
    const int population = standings.population;
    if (run.selection == kTournament) {
        const int a = below(u32(random), population), b = below(u32(random >> 32), population);
        return standings.objective[b] < standings.objective[a] ? b : a;
    }
    const int place = spin(wheel_of(run, standings), population, random);
    return run.selection == kRoulette ? place : standings.order[place];
}

}  // namespace sg
