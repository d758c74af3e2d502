/* Only the thread's CPU clock stays right when ranks outnumber cores, but it
 * costs a system call. So it is read now and then, as an anchor, and the cheap
 * wall clock times the stretches too short to hide another process's turn.
 *
 * Where the two clocks have drifted apart, the thread was off its core. Only then
 * is the scheduler asked why, which costs more again. */
#include "base.h"

enum { LEAST_ABSENCE = 20 * MICROSECOND }; /* shorter than any sleep */

static nanos wall_cost, cpu_cost; /* of one reading */
static nanos brief;               /* the longest stretch that the wall clock may time */

static _Thread_local struct {
    struct {
        nanos cpu, wall;
    } anchor;
    nanos started, stopped, lapped; /* by the wall clock */
    struct {
        nanos drift, queued;
        struct switches switches;
    } asked; /* when the scheduler last was */
} own;

/* The mean of the quickest batch, which no interrupt has touched. */
static nanos cost_of(nanos read_clock(void)) {
    enum { BATCHES = 16, READINGS = 32 };
    nanos least = INT64_MAX;
    for (int batch = 0; batch < BATCHES; batch++) {
        nanos first = read_clock(), last = first;
        for (int i = 0; i < READINGS; i++)
            last = read_clock();
        least = shorter(least, last - first);
    }
    return least / READINGS;
}

void clock_calibrate(void) {
    wall_cost = cost_of(wall_time);
    cpu_cost = cost_of(own_cpu_time);
    brief = 2 * MICROSECOND + 8 * cpu_cost;
}

static void set_anchor(void) {
    own.anchor.cpu = own_cpu_time();
    own.anchor.wall = wall_time();
}

/* Shares out the time that the thread has been off its core, up to the anchor.
 * Time that a hypervisor took counts as waiting for a core. */
static struct gap take_absence(void) {
    nanos absent = own.anchor.wall - own.anchor.cpu - own.asked.drift;
    if (absent < LEAST_ABSENCE)
        return (struct gap){0};
    struct switches switches = own_switches();
    nanos queued = queued_time_of(own_thread());
    struct gap gap = {0};
    if (switches.slept == own.asked.switches.slept)
        gap.queued = absent;
    else if (queued != UNKNOWN_TIME && own.asked.queued != UNKNOWN_TIME)
        gap.queued = at_most(absent, queued - own.asked.queued);
    else if (switches.preempted != own.asked.switches.preempted)
        gap.unsure = absent;
    gap.blocked = absent - gap.queued - gap.unsure;
    set_anchor();
    own.asked.drift = own.anchor.wall - own.anchor.cpu;
    own.asked.queued = queued;
    own.asked.switches = switches;
    return gap;
}

nanos clock_start(void) {
    own.started = wall_time();
    if (own.started - own.anchor.wall > brief) {
        set_anchor();
        take_absence();
        own.started = own.anchor.wall;
    }
    return own.anchor.cpu + own.started - own.anchor.wall;
}

nanos clock_queued(void) { return own.asked.queued; }

/* Returns the time since clock_start. It is unbiased, so a tiny one may be negative. */
struct gap clock_stop(void) {
    nanos call_before = own.started - own.stopped;
    own.lapped = own.stopped = wall_time();
    nanos wall = own.started ? own.stopped - own.started - wall_cost : 0; /* else the thread's first call */
    struct gap gap = {.cpu = wall};
    if (wall > brief) {
        nanos lead = own.started - own.anchor.wall, cpu_at_start = own.anchor.cpu + lead;
        set_anchor();
        nanos cpu = own.anchor.cpu - cpu_at_start - cpu_cost - 2 * wall_cost;
        gap = take_absence();
        own.lapped = own.anchor.wall;
        /* Lost time that fits in the lead went there, to a quick yield inside MPI.
         * If the stretch kept the core, the wall clock is the finer. */
        bool kept_the_core = wall - cpu < lead + cpu_cost;
        gap.cpu = kept_the_core ? wall : cpu;
        gap.blocked = at_most(wall - gap.cpu, gap.blocked);
    }
    gap.wall = wall;
    gap.ended = own.stopped;
    gap.call_before = call_before;
    return gap;
}

nanos clock_lap(void) {
    set_anchor();
    nanos wall = own.anchor.wall - own.lapped;
    nanos lap = longer(0, wall - take_absence().queued);
    own.lapped = own.anchor.wall;
    return lap;
}
