/* The ring of queues, written for this one net: a clock for each station and a scan for the next.
 * Usage: ring TOKENS HORIZON. The measure is the throughput of station 0. */
#include "common.h"

#define STATIONS 8

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    long tokens = atol(argv[1]), queue[STATIONS] = {0}, firings = 0, served = 0;
    double horizon = atof(argv[2]), due[STATIONS];
    for (long token = 0; token < tokens; token++) queue[token % STATIONS]++;
    for (int i = 0; i < STATIONS; i++) due[i] = queue[i] ? -log(uniform()) : INFINITY;

    clock_t started = clock();
    for (;;) {
        int station = 0;
        double now = due[0];
        for (int i = 1; i < STATIONS; i++)
            if (due[i] < now) now = due[i], station = i;
        if (now >= horizon) break;
        int next = (station + 1) % STATIONS;
        due[station] = --queue[station] ? now - log(uniform()) : INFINITY;
        if (queue[next]++ == 0) due[next] = now - log(uniform());
        firings++;
        served += station == 0;
    }
    report(firings, served / horizon, started);
    return 0;
}
