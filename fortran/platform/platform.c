/* What Fortran cannot express: advice to the system and the cache, a second thread, and a choice of instructions at run
   time. Each loop here has a twin in plain Fortran that gives the same numbers. */
#include <pthread.h>
#include <sched.h>
#include <stdint.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif
#ifdef __x86_64__
#include <immintrin.h>
#endif

void hypersis_prefer_huge_pages(void *start, int64_t n_bytes) {
#ifdef MADV_HUGEPAGE
    uintptr_t skipped = -(uintptr_t)start & (sysconf(_SC_PAGESIZE) - 1); /* on ARM, a page may have up to 64 KiB */
    if (n_bytes >= 1 << 21) madvise((char *)start + skipped, n_bytes - skipped, MADV_HUGEPAGE);
#endif
}

void hypersis_hint(const int32_t *start) {
    __builtin_prefetch(start);
    __builtin_prefetch(start + 15);
}

void hypersis_hint_all(const char *start, int n_bytes, const int64_t *places, int n) {
#pragma GCC unroll 4
    for (int k = 0; k < n; k++) __builtin_prefetch(start + n_bytes * places[k]);
}

_Static_assert(sizeof(pthread_t) <= sizeof(void *), "a thread is kept in a pointer");

_Bool hypersis_start_thread(void *(*work)(void *), void *argument, void **thread) {
    return pthread_create((pthread_t *)thread, NULL, work, argument) == 0;
}

void hypersis_join_thread(void **thread) { pthread_join(*(pthread_t *)thread, NULL); }

void hypersis_post(int64_t *counter, int64_t value) { __atomic_store_n(counter, value, __ATOMIC_RELEASE); }

int64_t hypersis_await(int64_t *counter, int64_t least) {
    int64_t value;
    for (unsigned looks = 1; (value = __atomic_load_n(counter, __ATOMIC_ACQUIRE)) < least; looks++) {
#ifdef __x86_64__
        _mm_pause();
#endif
        if (looks % 256 == 0) sched_yield();
    }
    return value;
}

/* fill_bits in hypersis_random: xoshiro256++ in eight lanes, here in two halves. */
typedef uint64_t lanes __attribute__((vector_size(32), aligned(8), may_alias));

#if defined __x86_64__ && defined __GLIBC__
__attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
#endif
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

/* choose_clocks in hypersis_row_sampler, eight ticks at a time. A field of all the main banks fills one register. */
typedef int32_t eight __attribute__((vector_size(32), aligned(4), may_alias));
enum { FIRST_COLUMN, N_CLOCKS, FIRST_ROW, STRIDE, TAG, LEAST_ROW = -7 };

#ifdef __x86_64__
__attribute__((target("avx2"))) static eight pick(eight field, eight banks) {
    return (eight)_mm256_permutevar8x32_epi32((__m256i)field, (__m256i)banks);
}

__attribute__((target("avx2"))) static __m128i clocks_of(lanes words, __m128i n_clocks) {
    __m256d one = _mm256_set1_pd(1), share = (__m256d)((words & ((1ull << 52) - 1)) | (lanes)one) - one;
    return _mm256_cvttpd_epi32(share * _mm256_cvtepi32_pd(n_clocks));
}

__attribute__((target("avx2"))) static void choose(const eight *restrict fields, int n, const lanes *words, eight *restrict tags,
                                                   lanes *restrict rows, eight *restrict added, uint8_t *restrict others) {
    for (unsigned k = 0; 8 * k < n; k++) {
        __m256i tops = (__m256i)_mm256_shuffle_ps((__m256)words[2 * k], (__m256)words[2 * k + 1], 0xdd);
        eight columns = (eight)_mm256_srli_epi32(_mm256_permute4x64_epi64(tops, 0xd8), 20), banks = {0};
        for (int step = 4; step > 0; step /= 2) banks |= step & ~(pick(fields[FIRST_COLUMN], banks | step) > columns);
        __m256i n_clocks = (__m256i)pick(fields[N_CLOCKS], banks);
        eight clocks = (eight)_mm256_set_m128i(clocks_of(words[2 * k + 1], _mm256_extracti128_si256(n_clocks, 1)),
                                               clocks_of(words[2 * k], _mm256_castsi256_si128(n_clocks)));
        eight addresses = pick(fields[FIRST_ROW], banks) + clocks * pick(fields[STRIDE], banks);
        __m256i row = _mm256_max_epi32((__m256i)addresses, _mm256_set1_epi32(LEAST_ROW));
        tags[k] = pick(fields[TAG], banks);
        rows[2 * k] = (lanes)_mm256_cvtepi32_epi64(_mm256_castsi256_si128(row));
        rows[2 * k + 1] = (lanes)_mm256_cvtepi32_epi64(_mm256_extracti128_si256(row, 1));
        added[k] = (eight)row - addresses;
        others[k + k / 7] = _mm256_movemask_ps((__m256)(banks == 7)); /* seven bytes to a set */
    }
}
#endif

int hypersis_choose_clocks(const eight *fields, int n, const lanes *words, eight *tags, lanes *rows, eight *added, uint8_t *others) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        choose(fields, n, words, tags, rows, added, others);
        return 1;
    }
#endif
    return 0;
}
