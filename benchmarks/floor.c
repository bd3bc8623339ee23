/* Nanoseconds merely to draw a random number and fetch one random hyperedge, with the package's own generator and
   huge pages. The argument is the number of incidences. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "../fortran/platform/platform.c"

int main(int count, char **words) {
    uint64_t n = strtoull(words[count - 1], NULL, 10), state[32], bits[256], sum = 0;
    uint32_t *members = malloc(4 * n);
    hypersis_prefer_huge_pages(members, 4 * n);
    for (uint64_t k = 0; k < n; k++) members[k] = k;
    for (int k = 0; k < 32; k++) state[k] = 0x9E3779B97F4A7C15u * (k + 1);
    double least = 1e9;
    for (int round = 0; round < 5; round++) {
        clock_t start = clock();
        for (int batch = 0; batch < 20000; batch++) {
            hypersis_fill_bits((lanes *)state, 32, (lanes *)bits);
            for (int k = 0; k < 256; k++) sum += members[(bits[k] >> 32) * n >> 32];
        }
        double each = 1e9 * (clock() - start) / CLOCKS_PER_SEC / (20000 * 256);
        if (each < least) least = each;
    }
    printf("%f %d\n", least, (int)(sum & 1)); /* the sum keeps the fetches from being optimized away */
}
