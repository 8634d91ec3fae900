/* A C user of release 0.1.0. It holds each of the ten functions in a pointer of its released type,
 * and calls them all. */
#undef NDEBUG
#include <assert.h>
#include <stdint.h>
#include <stdio.h>

#include "ipasir.h"

static const char *(*signature)(void) = ipasir_signature;
static void *(*init)(void) = ipasir_init;
static void (*release)(void *) = ipasir_release;
static void (*add)(void *, int32_t) = ipasir_add;
static void (*assume)(void *, int32_t) = ipasir_assume;
static int (*solve)(void *) = ipasir_solve;
static int32_t (*val)(void *, int32_t) = ipasir_val;
static int (*failed)(void *, int32_t) = ipasir_failed;
static void (*set_terminate)(void *, void *, int (*)(void *)) = ipasir_set_terminate;
static void (*set_learn)(void *, void *, int, void (*)(void *, int32_t *)) = ipasir_set_learn;

static int is_set(void *flag) { return *(int *)flag; }

static void ignore(void *data, int32_t *clause) { (void)data, (void)clause; }

int main(void) {
    int stop = 0;
    void *solver = init();
    set_terminate(solver, &stop, is_set);
    set_learn(solver, NULL, 2, ignore);
    add(solver, -1), add(solver, 2), add(solver, 0);
    assume(solver, 1);
    assert(solve(solver) == 10 && val(solver, 2) == 2 && val(solver, -1) == 1);
    assume(solver, 1), assume(solver, -2);
    assert(solve(solver) == 20 && failed(solver, 1) && failed(solver, -2));
    release(solver);
    puts(signature());
    return 0;
}
