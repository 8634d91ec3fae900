/* A C client of the library. It prints the signature and exits with 0 if all is well. */
#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "ipasir.h"

static void add(void *solver, int32_t a, int32_t b) {
    ipasir_add(solver, a);
    if (b) ipasir_add(solver, b);
    ipasir_add(solver, 0);
}

static void assumptions_last_one_call_and_failed_ones_are_reported(void) {
    void *solver = ipasir_init();
    assert(ipasir_solve(solver) == 10);
    add(solver, -1, 2);
    add(solver, -2, -3);
    ipasir_assume(solver, 9); /* first appears here */
    ipasir_assume(solver, 1);
    assert(ipasir_solve(solver) == 10);
    assert(ipasir_val(solver, 9) == 9 && ipasir_val(solver, -2) == 2);
    assert(ipasir_val(solver, 3) == -3 && ipasir_val(solver, -3) == -3);

    ipasir_assume(solver, 9);
    ipasir_assume(solver, 1);
    ipasir_assume(solver, 3);
    assert(ipasir_solve(solver) == 20);
    assert(ipasir_failed(solver, 1) && ipasir_failed(solver, 3));
    assert(!ipasir_failed(solver, 9) && !ipasir_failed(solver, -1));
    assert(ipasir_solve(solver) == 10);

    add(solver, 4, 0);
    ipasir_assume(solver, -4);
    assert(ipasir_solve(solver) == 20 && ipasir_failed(solver, -4));
    ipasir_assume(solver, 5);
    ipasir_assume(solver, -5);
    assert(ipasir_solve(solver) == 20 && ipasir_failed(solver, 5) && ipasir_failed(solver, -5));

    ipasir_add(solver, 0);
    assert(ipasir_solve(solver) == 20 && ipasir_solve(solver) == 20);
    ipasir_release(solver);
}

enum { VARS = 180, CLAUSES = 900, MAX_LEARNED = 8 };

/* Random 3-SAT well above the threshold: no model, and no shortcut to showing that. */
static void *hard_solver(void) {
    void *solver = ipasir_init();
    uint64_t state = 1;
    for (int i = 1; i <= 3 * CLAUSES; i++) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        int32_t var = (int32_t)(state >> 33) % VARS + 1;
        ipasir_add(solver, state >> 32 & 1 ? var : -var);
        if (i % 3 == 0) ipasir_add(solver, 0);
    }
    return solver;
}

static int stop(void *calls) { return ++*(int *)calls; }

static void hear(void *heard, int32_t *clause) {
    for (int i = 0; clause[i]; i++) assert(i < MAX_LEARNED && abs(clause[i]) <= VARS);
    ++*(int *)heard;
}

static void an_interrupted_solver_goes_on_and_tells_what_it_learns(void) {
    void *solver = hard_solver();
    int calls = 0, heard = 0;
    ipasir_set_terminate(solver, &calls, stop);
    assert(ipasir_solve(solver) == 0 && calls > 0);
    ipasir_set_terminate(solver, NULL, NULL);
    ipasir_set_learn(solver, &heard, MAX_LEARNED, hear);
    assert(ipasir_solve(solver) == 20 && heard > 0);
    ipasir_release(solver);
}

static void misuse_gives_no_answer_and_no_crash(void) {
    void *solver = ipasir_init();
    assert(ipasir_val(solver, 1) == 0 && !ipasir_failed(solver, 1));
    ipasir_assume(solver, INT32_MAX);
    assert(ipasir_solve(solver) == 0 && ipasir_solve(solver) == 10);
    assert(ipasir_val(solver, 0) == 0 && ipasir_val(solver, INT32_MIN) == 0);
    add(solver, INT32_MIN, 0);
    assert(ipasir_solve(solver) == 0 && ipasir_solve(solver) == 0);
    ipasir_release(solver);
    assert(ipasir_solve(NULL) == 0);
    ipasir_release(NULL);
}

int main(void) {
    assumptions_last_one_call_and_failed_ones_are_reported();
    an_interrupted_solver_goes_on_and_tells_what_it_learns();
    misuse_gives_no_answer_and_no_crash();
    puts(ipasir_signature());
    return 0;
}
