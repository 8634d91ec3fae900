/* Preloaded into a process to disturb METIS at one of its allocations, counted from 1:
 *
 *   FAIL_AT=N       makes that allocation fail;
 *   TERMINATE_AT=N  sends SIGTERM to the process there, and keeps the thread inside METIS.
 *
 * METIS seeds rand() early in each call, and takes its memory through one wrapper of malloc. So the
 * first caller of malloc after srand is that wrapper, and no other caller is disturbed.
 */

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

void *__libc_malloc(size_t size);

static __thread int is_seeded;
static __thread void *wrapper;
static __thread long count;

static int is_due(const char *name) {
    const char *value = getenv(name);
    return value && atol(value) == count;
}

void srand(unsigned seed) {
    is_seeded = 1;
    srandom(seed);
}

void *malloc(size_t size) {
    void *caller = __builtin_return_address(0);
    if (is_seeded && !wrapper) wrapper = caller;
    if (caller == wrapper) {
        count++;
        if (is_due("FAIL_AT")) return NULL;
        if (is_due("TERMINATE_AT")) {
            kill(getpid(), SIGTERM);
            for (;;) pause();
        }
    }
    return __libc_malloc(size);
}
