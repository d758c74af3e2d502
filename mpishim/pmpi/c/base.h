/* The parts of the recorder that know nothing of MPI or of threads. Here and in
 * the other headers, a file uses only those that are listed before it. */
#ifndef PUPPET_BASE_H
#define PUPPET_BASE_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* No name of ours may clash with one of the program's. */
#pragma GCC visibility push(hidden)

#define LENGTH(array) (sizeof(array) / sizeof *(array))

/* FNV-1a: hash = hash_bytes(hash, ...), starting from HASH_START. */
#define HASH_START UINT64_C(0xcbf29ce484222325)
static inline uint64_t hash_bytes(uint64_t hash, const void *data, size_t size) {
    for (const unsigned char *byte = data; size--; byte++)
        hash = (hash ^ *byte) * UINT64_C(0x100000001b3);
    return hash;
}
static inline uint64_t hash_number(uint64_t hash, uint64_t number) { return hash_bytes(hash, &number, sizeof number); }

typedef int64_t nanos;
enum { MICROSECOND = 1000, MILLISECOND = 1000000 };
static inline nanos shorter(nanos a, nanos b) { return a < b ? a : b; }
static inline nanos longer(nanos a, nanos b) { return a > b ? a : b; }
static inline nanos at_most(nanos limit, nanos time) { return longer(0, shorter(limit, time)); } /* and at least 0 */

/* table.c: memory, a hash table of pointers, and a growing list. Zeroed, they are empty. */
struct table {
    struct slot *slots;
    size_t capacity, used;
};
struct list {
    int64_t *items;
    size_t count, capacity;
};
void *allocate(size_t size); /* zeroed, and never NULL */
void *reallocate(void *memory, size_t size);
void *table_get(const struct table *, uint64_t key);
void table_set(struct table *, uint64_t key, void *value); /* NULL removes the key */
void table_clear(struct table *);
void list_add(struct list *, int64_t item);

/* usage.c: what the system tells of threads and processes. */
typedef int thread_id;
enum { UNKNOWN_TIME = -1 };
struct switches {
    long slept, preempted;
};
nanos wall_time(void);
nanos own_cpu_time(void);
nanos cpu_time_of(thread_id);    /* UNKNOWN_TIME once it has ended */
nanos queued_time_of(thread_id); /* spent ready to run, without a core; may be UNKNOWN_TIME */
nanos process_cpu_time(void);
nanos children_cpu_time(void); /* of those that have been waited for */
struct switches own_switches(void);
thread_id own_thread(void);
void each_thread(void visit(thread_id));
int usable_cores(void);

/* output.c: the rank's file. */
const char *log_folder(void); /* NULL if nothing is to be recorded */
bool output_open(int rank, int ranks);
bool rank_has_log(int rank);
void output_flush(void);
void output_close(void);
void output_amend(int64_t position, const char *text); /* patches the closed file */
void put(const char *text);
void put_number(uint64_t number);
void put_key(const char *key, uint64_t number);
void put_time(const char *key, nanos);
void put_quoted(const char *text);
int64_t output_position(void);
void output_patch(int64_t position, const char *text);
void draft(const char *text); /* gathers keys for an entry that is yet to be written */
void draft_key(const char *key, uint64_t number);
const char *take_draft(void); /* valid until the next draft */

/* notes.c: what the log cannot show. */
struct note {
    const char *text;
    bool minor; /* given only if its time is a noticeable part of the run */
    uint64_t count;
    nanos time;
    struct note *next;
};
void count_note(struct note *, nanos time);
void put_notes(nanos run_time);
#define COUNT_NOTE(what, is_minor, time)                                                                               \
    do {                                                                                                               \
        static struct note note = {.text = what, .minor = is_minor};                                                   \
        count_note(&note, time);                                                                                       \
    } while (0)
#define NOTE(what, time) COUNT_NOTE(what, false, time)
#define MINOR_NOTE(what, time) COUNT_NOTE(what, true, time)

/* clock.c: the calling thread's time, in the gaps between calls. */
struct gap {
    nanos cpu, wall;
    nanos blocked, queued; /* off the core: asleep or waiting for I/O; and ready to run */
    nanos unsure;          /* off the core, where the system does not tell why */
    nanos ended;           /* by the wall clock */
    nanos call_before;     /* the length of the call that came before it */
};
void clock_calibrate(void);
nanos clock_start(void); /* returns the thread's CPU clock */
nanos clock_queued(void); /* all that the thread had waited for a core by then */
struct gap clock_stop(void);
nanos clock_lap(void); /* the time since clock_stop or the last lap, less any wait for a core */

/* sites.c: declares the stack of the call in progress, and returns its site, or 0. */
uint64_t find_site(const void *caller);

/* interpose.c */
typedef void function(void);
void divert_mpi(void);
void divert_function(const char *name, function *wrapper, function **original);
bool is_part_of_mpi(const void *code);

#pragma GCC visibility pop
#endif
