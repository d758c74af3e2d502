/* Only the thread's CPU clock stays right when ranks outnumber cores, but it
 * costs a system call. So it is read now and then, as an anchor, and the cheap
 * wall clock times the stretches too short to hide another process's turn. */
#include "base.h"

#include <sys/resource.h>
#include <time.h>

#ifndef RUSAGE_THREAD
#define RUSAGE_THREAD RUSAGE_SELF
#endif

static nanos wall_cost, cpu_cost; /* of one reading */
static nanos brief;               /* the longest stretch that the wall clock may time */

static _Thread_local struct { nanos cpu, wall; } anchor;
static _Thread_local nanos started, stopped; /* by the wall clock */

static nanos read_clock(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

/* The mean of the quickest batch, which no interrupt has touched. */
static nanos cost_of(clockid_t clock) {
    enum { BATCHES = 16, READINGS = 32 };
    nanos least = INT64_MAX;
    for (int batch = 0; batch < BATCHES; batch++) {
        nanos first = read_clock(clock), last = first;
        for (int i = 0; i < READINGS; i++)
            last = read_clock(clock);
        if (last - first < least)
            least = last - first;
    }
    return least / READINGS;
}

void clock_calibrate(void) {
    wall_cost = cost_of(CLOCK_MONOTONIC);
    cpu_cost = cost_of(CLOCK_THREAD_CPUTIME_ID);
    brief = 2000 + 8 * cpu_cost;
}

static void set_anchor(void) {
    anchor.cpu = read_clock(CLOCK_THREAD_CPUTIME_ID);
    anchor.wall = read_clock(CLOCK_MONOTONIC);
}

void clock_start(void) {
    started = read_clock(CLOCK_MONOTONIC);
    if (started - anchor.wall > brief) {
        set_anchor();
        started = anchor.wall;
    }
}

/* Returns the time since clock_start. It is unbiased, so a tiny one may be negative. */
struct span clock_stop(void) {
    nanos break_before = started - stopped;
    stopped = read_clock(CLOCK_MONOTONIC);
    nanos wall = stopped - started - wall_cost;
    if (!started)
        return (struct span){0}; /* the thread's first call */
    if (wall <= brief)
        return (struct span){wall, wall, break_before};
    nanos lead = started - anchor.wall, cpu_at_start = anchor.cpu + lead;
    set_anchor();
    nanos cpu = anchor.cpu - cpu_at_start - cpu_cost - 2 * wall_cost;
    /* Lost time that fits in the lead went there, to a quick yield inside MPI.
     * If the stretch kept the core, the wall clock is the finer. */
    bool kept_the_core = wall - cpu < lead + cpu_cost;
    return (struct span){kept_the_core ? wall : cpu, wall, break_before};
}

nanos clock_other_threads(void) { return read_clock(CLOCK_PROCESS_CPUTIME_ID) - read_clock(CLOCK_THREAD_CPUTIME_ID); }

/* Tells a thread that has slept since it last asked from one that only lost its turn. */
bool clock_slept(void) {
    static _Thread_local long sleeps;
    struct rusage usage;
    getrusage(RUSAGE_THREAD, &usage);
    bool slept = usage.ru_nvcsw > sleeps;
    sleeps = usage.ru_nvcsw;
    return slept;
}
