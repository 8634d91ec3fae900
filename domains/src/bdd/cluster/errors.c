/* Error handling for METIS that involves no signals.
 *
 * Each entry point of METIS marks a place with setjmp, and returns an error code if something jumps
 * there. Its support library GKlib makes that jump by raising SIGABRT or SIGTERM, for which it
 * installs process-wide handlers during the call. No signal mask makes this safe: where SIGTERM is
 * blocked METIS runs on after an error, and where it is not, a real SIGTERM jumps out of malloc or
 * into the stack of another thread.
 *
 * This file defines every symbol that the rest of METIS takes from GKlib's error.c, so the linker
 * never takes that object from METIS's static library. An error then jumps directly.
 */

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* Entry points call one another, but never more than three deep. */
enum { MAX_NESTING = 8 };

/* The marked places of this thread, and the index of the innermost. METIS calls setjmp on them. */
__thread jmp_buf gk_jbufs[MAX_NESTING];
__thread int gk_cur_jbufs = -1;

/* by_metis.rs calls this, so that this file is linked before METIS asks for the symbols below. If
 * error.c were ever linked as well, the build would fail on the duplicates. */
void stalsat_link_metis_errors(void) {}

/* An entry point begins. */
int gk_sigtrap(void) {
    if (++gk_cur_jbufs == MAX_NESTING) abort();
    return 1;
}

/* An entry point returns. */
int gk_siguntrap(void) {
    gk_cur_jbufs--;
    return 1;
}

static void report(const char *format, va_list arguments) {
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

/* Leaves the innermost entry point, which frees its memory and turns `cause` into its error code. */
void gk_errexit(int cause, char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(format, arguments);
    va_end(arguments);
    if (gk_cur_jbufs < 0) abort();
    longjmp(gk_jbufs[gk_cur_jbufs], cause);
}

/* METIS has found its own data to be inconsistent, so it cannot even free them. */
void errexit(char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(format, arguments);
    va_end(arguments);
    abort();
}
