/* Follows a thread into and out of calls, and decides which of its time counts:
 * none inside MPI, and none in a spin.
 *
 * A streak is a run of polls that find nothing. A long gap between two of them
 * is work. The short gaps and the sleeps are held until the streak ends. If a kind
 * of poll that had been failing then succeeds, the program was waiting for it, and
 * they are dropped. If the program moves on to something else, they count too. */
#include "threads.h"

#include <pthread.h>

enum {
    SHORT_GAP = 400, /* ns: more than a turn of a loop that does nothing */
    SPINNING = 64,   /* short gaps in a row, after which a lone longer one is an interrupt */

    /* The most CPU time that these take even on a virtual machine. */
    YIELD = 5 * MICROSECOND,
    INTERRUPT = 50 * MICROSECOND,
    SLEEP = 200 * MICROSECOND,

    /* With more ranks than cores a failed poll gives the core away, and the loop
     * comes back to cold caches. A turn of 20 ns then reads as hundreds. */
    SLOW_POLL = 1000, /* ns: a poll that left the program's code and came back */
    COLD_GAP = 1000,  /* ns: the gaps after it that are mostly that effect */
    WARM_TURN = 20,   /* ns: the most that such a gap counts for */

    LONG_CALL = 100 * MICROSECOND, /* what helpers do during a shorter one goes with the next gap */
};

static bool recording, forked;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static _Thread_local struct {
    struct stream *stream;
    struct helper *helper; /* what it was before its first call */
    bool inside;           /* MPI and callbacks may call MPI again */
    enum call_kind kind;
    const void *caller;
    uint64_t site; /* once this call has an entry */
    nanos entered; /* by the wall clock */
    nanos spun;    /* in the streak that this call ended */
    int work_beside;
    struct streak {
        nanos began;     /* 0 if there is none */
        unsigned failed; /* a bit for each enum poll */
        uint64_t short_run;
        struct gap counted, held;
    } streak;
    struct gap between_polls; /* what counted, of the streak that this call ended */
} own;

void lock_recorder(void) { pthread_mutex_lock(&lock); }

void unlock_recorder(void) { pthread_mutex_unlock(&lock); }

static bool is_recording(void) { return __atomic_load_n(&recording, __ATOMIC_ACQUIRE); }

struct stream *own_stream(void) {
    return own.stream;
}

static void start_gap(void) {
    own.stream->state = own.streak.began ? POLLING : IN_GAP;
    own.stream->gap_began = own.streak.began ? own.streak.began : several_streams() ? wall_time() : own.entered;
    own.stream->cpu_at_gap = clock_start();
    own.stream->queued_clock = clock_queued();
}

void compute_start(int ranks) {
    lock_recorder();
    helpers_start(ranks);
    own.stream = first_stream();
    own.stream->thread = own_thread();
    own.entered = wall_time();
    __atomic_store_n(&recording, true, __ATOMIC_RELEASE);
    start_gap();
    unlock_recorder();
}

void compute_stop(void) { __atomic_store_n(&recording, false, __ATOMIC_RELEASE); }

static void add_gap(struct gap *sum, struct gap gap) {
    sum->cpu += gap.cpu;
    sum->wall += gap.wall;
    sum->blocked += gap.blocked;
    sum->queued += gap.queued;
    sum->unsure += gap.unsure;
}

static void weigh_gap(struct streak *streak, struct gap gap) {
    if (gap.call_before > SLOW_POLL && gap.cpu > WARM_TURN && gap.cpu < COLD_GAP)
        gap.cpu = WARM_TURN;
    if (gap.cpu < SHORT_GAP) {
        add_gap(&streak->held, gap);
        streak->short_run++;
        return;
    }
    bool off_core = gap.wall > 2 * gap.cpu;
    bool idled = off_core && gap.cpu < (gap.blocked + gap.unsure > 0 ? SLEEP : YIELD);
    bool interrupted = streak->short_run >= SPINNING && gap.cpu < INTERRUPT;
    if (idled || interrupted)
        gap.cpu = 0;
    add_gap(idled || interrupted ? &streak->held : &streak->counted, gap);
    streak->short_run = 0;
}

/* Returns the time that counts. */
static struct gap end_streak(bool was_waiting) {
    struct gap sum = own.streak.counted;
    own.streak.held.cpu = longer(0, own.streak.held.cpu);
    if (!was_waiting)
        add_gap(&sum, own.streak.held);
    own.streak = (struct streak){0};
    return sum;
}

static void end_gap(struct gap gap) {
    if (!own.stream) {
        struct helper *helper = own.helper ? own.helper : find_helper(own_thread());
        own.stream = adopt_thread(helper ? helper : add_helper(own_thread(), NULL), &gap);
    }
    if (own.streak.began)
        add_gap(&gap, end_streak(false));
    log_gap(own.stream, gap);
}

/* MPI's own calls are part of the outer one. In file calls they are too many to look at. */
static void note_inner_call(const void *caller) {
    if (own.kind == FILE_CALL || is_part_of_mpi(caller))
        return;
    lock_recorder();
    NOTE("calls made by a callback inside another MPI call", 0);
    unlock_recorder();
}

bool enter_from(const void *caller, enum call_kind kind) {
    if (!is_recording())
        return false;
    if (own.inside) {
        note_inner_call(caller);
        return false;
    }
    struct gap gap = clock_stop();
    lock_recorder();
    own.inside = recording;
    if (own.inside) {
        if (kind == POLLING_CALL && own.streak.began)
            weigh_gap(&own.streak, gap);
        else
            end_gap(gap);
        own.kind = kind;
        own.caller = caller;
        own.site = 0;
        own.entered = gap.ended;
        own.stream->state = IN_CALL;
        begin_call(own.stream);
    }
    unlock_recorder();
    return own.inside;
}

void polled(enum poll kind, enum poll_outcome outcome) {
    struct streak *streak = &own.streak;
    if (!streak->began)
        streak->began = own.entered;
    if (outcome == POLL_FAILED)
        streak->failed |= 1u << kind;
    if (outcome != POLL_SUCCEEDED)
        return;
    nanos began = streak->began;
    own.between_polls = end_streak(streak->failed & 1u << kind);
    own.spun = own.entered - began - own.between_polls.wall;
    own.entered = began;
}

nanos call_time(void) {
    nanos time = own.spun + clock_lap();
    own.spun = 0;
    return time;
}

static void count_time_between_polls(void) {
    if (!compute_paused()) {
        own.stream->compute += own.between_polls.cpu;
        own.stream->blocked += own.between_polls.blocked;
    }
    own.between_polls = (struct gap){0};
}

int64_t begin_entry(const char *call) {
    if (any_helpers() || several_streams()) {
        nanos now = wall_time();
        if (!own.work_beside && now - own.entered > LONG_CALL)
            own.work_beside = log_work_beside(own.stream, now - own.entered);
        own.stream->logged_until = now;
    }
    count_time_between_polls();
    if (!own.site)
        own.site = find_site(own.caller);
    return begin_line(own.stream, call);
}

uint64_t own_site(void) { return own.site; }

void leave(void) {
    count_time_between_polls();
    if (own.work_beside) {
        begin_line(own.stream, "wait");
        put_key(" req=", own.work_beside);
        put("\n");
        return_request_number(own.stream, own.work_beside);
    }
    own.work_beside = own.spun = 0;
    own.inside = false;
    start_gap();
    unlock_recorder();
}

/* What the creator did so far, I/O included, comes before the first of a batch of new threads. */
struct helper *thread_expected(void) {
    if (forked || own.inside)
        return NULL;
    lock_recorder();
    if (recording && own.stream && !has_helper_born_since(own.stream, own.entered)) {
        struct gap gap = clock_stop();
        end_gap(gap);
        own.entered = gap.ended;
        start_gap();
    }
    struct helper *helper = add_helper(0, own.stream ? own.stream : own.helper ? owner_of(own.helper) : NULL);
    unlock_recorder();
    return helper;
}

void thread_began(struct helper *helper) {
    lock_recorder();
    start_helper(own.helper = helper);
    unlock_recorder();
    clock_start();
}

void thread_ended(struct helper *helper) {
    if (forked)
        return;
    lock_recorder();
    if (recording && own.stream && helper == own.helper) {
        end_gap(clock_stop());
        own.stream->state = ENDED;
        own.stream = NULL;
    }
    if (helper == own.helper)
        own.helper = NULL;
    end_helper(helper);
    unlock_recorder();
}

void shield_from_recording(bool shield) { own.inside = shield; }

/* A log that has begun is the parent's. Another of its threads may have held the lock. */
void forget_process(void) {
    pthread_mutex_init(&lock, NULL);
    forked |= recording;
    recording = false;
}
