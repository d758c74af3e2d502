/* The parts of the recorder that share out a rank's time among its threads.
 * All are used with the recorder's lock held, unless they say otherwise. */
#ifndef PUPPET_THREADS_H
#define PUPPET_THREADS_H

#include "base.h"

#pragma GCC visibility push(hidden)

/* streams.c: a stream of entries for each thread that calls MPI, and the order between them. */
struct stream {
    int number;
    uint64_t signals;
    nanos compute, blocked; /* since its last entry */
    struct list spare_requests;
    uint64_t call_began; /* counted in marks */

    /* Where its thread is, for gaps.c. */
    enum { IN_CALL, IN_GAP, POLLING, ENDED } state;
    thread_id thread;
    nanos gap_began;    /* by the wall clock */
    nanos cpu_at_gap;   /* the thread's CPU clock then */
    nanos cpu_logged;   /* of this gap, by other threads that had to wait for it */
    nanos queued_clock; /* at the gap's start, or at the last look since */
    nanos logged_until; /* the wall time that its entries have reached */
    struct stream *next;
};

/* The end of an entry, which another stream can wait for. */
struct mark {
    const struct stream *stream;
    uint64_t signals;
    uint64_t written; /* counted in marks */
};

struct stream *first_stream(void);
bool several_streams(void);
struct stream *start_stream(struct stream *parent);
void end_streams(void);
int64_t begin_line(struct stream *, const char *call); /* returns the position of the call's name */
void end_line(struct stream *);
void give_signal(struct stream *);
void await_signal(struct stream *, const struct stream *other, uint64_t signals);
void begin_call(struct stream *);
struct mark coming_mark(const struct stream *); /* of the entry that it writes next */
enum overlap { UNLESS_OVERLAPPING, EVEN_IF_OVERLAPPING };
void await_mark(struct stream *, struct mark, enum overlap);
int take_request_number(struct stream *);
void return_request_number(struct stream *, int number);

/* helpers.c: the program's threads that do not call MPI, and its child processes. */
struct helper;
struct help {
    struct list cpu; /* of each that computed */
    nanos longest;   /* of those */
    nanos slowest;   /* the longest with its wait for a core */
    nanos queued;    /* the waits of all */
};
struct helper *add_helper(thread_id,
                          const struct stream *owner); /* 0 if it is yet to start; NULL for the first stream */
struct helper *find_helper(thread_id);
void start_helper(struct helper *); /* on its own thread, as is the next */
void end_helper(struct helper *);
nanos promote_helper(struct helper *); /* it calls MPI from now on; returns its CPU time that is not yet logged */
struct stream *owner_of(const struct helper *);
nanos birth_of(const struct helper *);
bool has_helper_born_since(const struct stream *owner, nanos wall);
bool any_helpers(void);
void helpers_start(int ranks);
const struct help *take_help(const struct stream *owner, nanos stretch,
                             bool with_children); /* NULL if there was none */
void helpers_stop(void);

/* gaps.c: turns the time between two calls into entries. */
void log_gap(struct stream *, struct gap);
struct stream *adopt_thread(struct helper *, struct gap *first);
int log_work_beside(struct stream *, nanos stretch); /* returns a request number, or 0 */
void catch_up_all(void);
void gaps_pause(bool);
bool compute_paused(void);

/* compute.c: the calling thread's way through a call: enter, the real call, resume, any entries, leave. */
enum poll { POLL_PROBE, POLL_TEST, POLL_TESTANY, POLL_TESTALL, POLL_TESTSOME, POLL_WINDOW, POLL_PARTITION };
enum poll_outcome { POLL_FAILED, POLL_IDLE /* on nothing but null requests */, POLL_SUCCEEDED };
enum call_kind { PLAIN_CALL, POLLING_CALL, FILE_CALL };
void lock_recorder(void);
void unlock_recorder(void);
void compute_start(int ranks);
void compute_stop(void);
bool enter_from(const void *caller, enum call_kind); /* takes no lock; false if the call is not to be recorded */
#define enter(kind) enter_from(__builtin_return_address(0), kind)
#define resume lock_recorder
void polled(enum poll, enum poll_outcome); /* in a poll, before anything is logged */
nanos call_time(void);                     /* of this call, with the polls that led up to it */
struct stream *own_stream(void);
int64_t begin_entry(const char *call);
uint64_t own_site(void); /* of the entry that has begun */
void leave(void); /* gives up the lock */
/* These three take the lock themselves. */
struct helper *thread_expected(void); /* on the creator's thread; NULL if the new one is MPI's own */
void thread_began(struct helper *);
void thread_ended(struct helper *);
void shield_from_recording(bool); /* around MPI_Init, whose threads are not the program's */
void forget_process(void);        /* in the child of a fork */

/* pthreads.c */
void follow_threads(void); /* takes the lock itself */

#pragma GCC visibility pop
#endif
