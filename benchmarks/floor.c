/* Nanoseconds merely to draw a random number and fetch one random hyperedge, with the package's own generator and
   huge pages. It is the least over several distances of software prefetching, and over none, which is best in the
   cache. The argument is the number of incidences. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "../fortran/platform/platform.c"

enum { BATCH = 256, N_BATCHES = 8000 };

static uint64_t sum; /* printed, which keeps the fetches from being optimized away */

/* Each hyperedge is asked for `ahead` fetches before it is read. */
static double measure(const uint32_t *members, uint64_t n, uint64_t *state, int ahead) {
    uint64_t bits[BATCH], places[2 * BATCH] = {0}, total = 0;
    clock_t start = clock();
    for (int batch = 0; batch < N_BATCHES; batch++) {
        hypersis_fill_bits((lanes *)state, BATCH / 8, (lanes *)bits);
        if (ahead == 0) {
            for (int k = 0; k < BATCH; k++) total += members[(bits[k] >> 32) * n >> 32];
            continue;
        }
        for (int k = 0; k < BATCH; k++) {
            places[ahead + k] = (bits[k] >> 32) * n >> 32;
            __builtin_prefetch(members + places[ahead + k]);
            total += members[places[k]];
        }
        memcpy(places, places + BATCH, ahead * sizeof *places);
    }
    sum += total;
    return 1e9 * (clock() - start) / CLOCKS_PER_SEC / (N_BATCHES * BATCH);
}

int main(int count, char **words) {
    uint64_t n = strtoull(words[count - 1], NULL, 10), state[32];
    uint32_t *members = malloc(4 * n);
    hypersis_prefer_huge_pages(members, 4 * n);
    for (uint64_t k = 0; k < n; k++) members[k] = k;
    for (int k = 0; k < 32; k++) state[k] = 0x9E3779B97F4A7C15u * (k + 1);
    double least = 1e9;
    for (int round = 0; round < 5; round++) {
        for (int ahead = 0; ahead <= BATCH; ahead = ahead ? 2 * ahead : 32) {
            double each = measure(members, n, state, ahead);
            if (each < least) least = each;
        }
    }
    printf("%f %d\n", least, (int)(sum & 1));
}
