/* IPASIR, the C interface of incremental SAT solvers, as stalsat provides it.
 *
 * A literal is a non-zero number as in DIMACS. Variables need no declaring and go up to 2^26.
 * Solvers are independent of each other. Each may be used by one thread at a time, and a callback
 * must not call the solver that called it.
 *
 * IPASIR has no way to report an error. After a clause with a literal out of range, or an internal
 * failure, ipasir_solve always returns 0; after an assumption out of range it does so once.
 */
#ifndef IPASIR_H
#define IPASIR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The solver's name and version, in static storage. */
const char *ipasir_signature(void);

/* A new solver with no clauses. */
void *ipasir_init(void);

/* Frees a solver. */
void ipasir_release(void *solver);

/* Appends a literal to the clause being built; 0 ends the clause and adds it for good. */
void ipasir_add(void *solver, int32_t lit_or_zero);

/* Assumes a literal for the next call of ipasir_solve only. */
void ipasir_assume(void *solver, int32_t lit);

/* Returns 10 if there is a model, 20 if there is none, and 0 if interrupted.
 * In each case the assumptions are cleared and the solver stays usable. */
int ipasir_solve(void *solver);

/* After 10: lit if it is true in the model, and -lit if it is false. Otherwise 0. */
int32_t ipasir_val(void *solver, int32_t lit);

/* After 20: 1 if the refutation used the assumption lit. Otherwise 0. */
int ipasir_failed(void *solver, int32_t lit);

/* Has terminate(data) asked many times a second during ipasir_solve, which gives up when the
 * answer is not 0. NULL removes the callback. */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

/* Has learn(data, clause) called with each learned clause of at most max_length literals.
 * The clause ends in 0 and lives until the callback returns. NULL removes the callback. */
void ipasir_set_learn(void *solver, void *data, int max_length,
                      void (*learn)(void *data, int32_t *clause));

#ifdef __cplusplus
}
#endif

#endif
