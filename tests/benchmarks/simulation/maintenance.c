/* The maintenance model, written for this one net: each cycle is a race of two delays.
 * Usage: maintenance INTERVAL REPLICATIONS. The measure is the mean downtime. */
#include "common.h"

#define HORIZON 1e6

/* Marsaglia's polar method, which yields two values a round. */
static inline double normal(double mean, double sd) {
    static double spare;
    static int has_spare;
    if ((has_spare = !has_spare) == 0) return mean + sd * spare;
    double x, y, radius;
    do {
        x = 2 * uniform() - 1, y = 2 * uniform() - 1;
        radius = x * x + y * y;
    } while (radius >= 1);
    double scale = sqrt(-2 * log(radius) / radius);
    spare = y * scale;
    return mean + sd * x * scale;
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    double interval = atof(argv[1]), downtime = 0;
    long replications = atol(argv[2]), firings = 0;

    clock_t started = clock();
    for (long replication = 0; replication < replications; replication++) {
        for (double now = 0; now < HORIZON;) {
            double life = normal(5000, 100);
            now += fmin(life, interval);
            if (now >= HORIZON) break;
            double pause = life < interval ? normal(100, 10) : 1;
            downtime += fmin(pause, HORIZON - now);
            now += pause;
            firings += 1 + (now < HORIZON);
        }
    }
    report(firings, downtime / replications, started);
    return 0;
}
