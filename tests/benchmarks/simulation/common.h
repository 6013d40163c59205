#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

/* SplitMix64, the generator that Netune uses too. */
static uint64_t state = 1;

static inline double uniform(void) {
    uint64_t word = state += 0x9E3779B97F4A7C15u;
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9u;
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBu;
    return ((int64_t)((word ^ (word >> 31)) >> 12) + 0.5) * 0x1p-52;
}

static void report(long firings, double measure, clock_t started) {
    printf("%ld %.10g %f\n", firings, measure, (double)(clock() - started) / CLOCKS_PER_SEC);
}
