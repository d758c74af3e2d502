/* Makes an idle rank sleep. On a loaded machine one that yields, as under Open MPI, may not
 * get its core back for seconds. One that spins, as under MPICH, keeps others from theirs. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <unistd.h>

int sched_yield(void) { return usleep(1); }

unsigned ucp_worker_progress(void *worker) {
    static _Thread_local __typeof__(ucp_worker_progress) *real;
    static _Thread_local unsigned idle_turns;
    if (!real)
        real = dlsym(RTLD_NEXT, __func__);
    unsigned events = real(worker);
    if (events == 0 && ++idle_turns % 64 == 0)
        usleep(1);
    return events;
}
