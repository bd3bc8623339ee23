/* Two things that Fortran cannot express: advice to Linux, and a choice of instructions at run time. */
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

void hypersis_prefer_huge_pages(void *start, int64_t n_bytes) {
    uintptr_t skipped = -(uintptr_t)start & 4095;
    if (n_bytes >= 1 << 21) madvise((char *)start + skipped, n_bytes - skipped, MADV_HUGEPAGE);
}

/* The same words as fill_bits in hypersis_random: xoshiro256++ in eight lanes, here in two halves. */
typedef uint64_t lanes __attribute__((vector_size(32), aligned(8), may_alias));

__attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
static void fill(lanes *restrict state, int rounds, lanes *restrict bits) {
    lanes s[8];
    memcpy(s, state, sizeof s);
    for (int round = 0; round < rounds; round++) {
        for (int half = 0; half < 2; half++) {
            lanes a = s[half], b = s[2 + half], c = s[4 + half] ^ a, d = s[6 + half], sum = a + d;
            bits[2 * round + half] = (sum << 23 | sum >> 41) + a;
            d ^= b;
            s[half] = a ^ d;
            s[2 + half] = b ^ c;
            s[4 + half] = c ^ b << 17;
            s[6 + half] = d << 45 | d >> 19;
        }
    }
    memcpy(state, s, sizeof s);
}

void hypersis_fill_bits(lanes *state, int rounds, lanes *bits) { fill(state, rounds, bits); }
