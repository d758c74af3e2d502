/* Turns the time between two calls into entries.
 *
 * A thread's CPU time is compute. The time that it slept is put down first to
 * waiting for its helpers, then to waiting for the streams that ran meanwhile, and
 * the rest to I/O or sleep. Locks and barriers between threads are not seen; the
 * order that they gave is inferred from who slept while who ran. */
#include "threads.h"

enum { LEAST_RUN = 10 * MICROSECOND }; /* of a stream that another is taken to have waited for */

static bool paused;

void gaps_pause(bool pause) { paused = pause; }

bool compute_paused(void) { return paused; }

static void put_help(const struct help *help, bool first_in_list) {
    for (size_t i = 0; i < help->cpu.count; i++)
        put_time(i == 0 && first_in_list ? " cpu=" : ",", help->cpu.items[i]);
}

/* Logs the helpers' work, and takes from the gap what that accounts for. A thread
 * that computed about as much took part; otherwise it waited for them first. */
static void log_help(struct stream *stream, struct gap *gap, const struct help *help) {
    bool took_part = 2 * gap->cpu > help->longest;
    nanos waited = help->slowest;
    begin_line(stream, "work");
    if (took_part) {
        put_time(" cpu=", gap->cpu);
        waited = longer(0, waited - gap->cpu - gap->queued);
        gap->cpu = 0;
    }
    put_help(help, !took_part);
    put("\n");
    gap->blocked = longer(0, gap->blocked - waited);
    nanos unsure = shorter(gap->blocked, help->queued);
    MINOR_NOTE("sleeps that may be I/O, but were taken as waiting for threads or children that lacked a core", unsure);
    gap->blocked -= unsure;
}

/* The compute of another thread, in its present gap, that is not yet logged. */
static nanos unlogged_cpu(const struct stream *stream) {
    return stream->state == IN_GAP ? longer(0, cpu_time_of(stream->thread) - stream->cpu_at_gap - stream->cpu_logged)
                                   : 0;
}

/* How long it has waited for a core in that gap, since the last look. */
static nanos take_queued(struct stream *stream) {
    nanos queued = longer(0, queued_time_of(stream->thread) - stream->queued_clock);
    stream->queued_clock += queued;
    return queued;
}

/* Logs that compute, and its helpers', which is taken to have started no earlier than since. */
static void catch_up(struct stream *stream, nanos cpu, nanos since) {
    struct gap gap = {.cpu = cpu};
    const struct help *help = stream->state == IN_GAP ? take_help(stream, INT64_MAX, false) : NULL;
    stream->cpu_logged += cpu;
    if (paused || (!help && cpu == 0))
        return;
    nanos took = cpu > 0 ? cpu + take_queued(stream) : 0;
    stream->logged_until = longer(stream->logged_until, since) + longer(took, help ? help->slowest : 0);
    if (help)
        log_help(stream, &gap, help);
    stream->compute += gap.cpu;
}

void catch_up_all(void) {
    for (struct stream *stream = first_stream(); stream; stream = stream->next)
        catch_up(stream, unlogged_cpu(stream), 0);
}

static bool ran_during_gap(const struct stream *other, const struct stream *sleeper) {
    return other != sleeper && other->logged_until > sleeper->gap_began;
}

/* Brings the other streams up to the present. Work that fits in the sleeper's gap may be what it had handed out. */
static void catch_up_others(struct stream *sleeper, const struct gap *gap) {
    for (struct stream *other = first_stream(); other; other = other->next) {
        nanos cpu = other == sleeper ? 0 : unlogged_cpu(other);
        if (cpu >= LEAST_RUN && cpu <= gap->wall && !ran_during_gap(other, sleeper) && sleeper->signals > 0)
            await_signal(other, sleeper, sleeper->signals);
        if (other != sleeper)
            catch_up(other, cpu >= LEAST_RUN ? cpu : 0, sleeper->gap_began);
    }
}

/* Makes a stream that slept wait for those that ran meanwhile. Of its own time,
 * as much comes after that wait as the gap has room for. */
static void await_others(struct stream *sleeper, struct gap *gap) {
    catch_up_others(sleeper, gap);
    nanos reached = 0;
    bool joined = false, some_computing = false;
    for (const struct stream *other = first_stream(); other; other = other->next) {
        if (ran_during_gap(other, sleeper)) {
            reached = longer(reached, other->logged_until);
            joined |= other->state == ENDED;
            some_computing |= other->state == IN_GAP && other->cpu_logged > 0;
        }
    }
    if (!reached)
        return;
    nanos room = gap->ended - reached - gap->queued, cpu_after = at_most(gap->cpu, room);
    sleeper->compute += gap->cpu - cpu_after;
    for (struct stream *other = first_stream(); other; other = other->next) {
        if (ran_during_gap(other, sleeper)) {
            give_signal(other);
            await_signal(sleeper, other, other->signals);
        }
    }
    /* One that is computing may also have waited for a core, which is no room at all. */
    nanos blocked = some_computing ? 0 : at_most(gap->blocked, room - cpu_after);
    if (!joined)
        MINOR_NOTE("sleeps that may be I/O, but were taken as waiting for the rank's other threads",
                   gap->blocked - blocked);
    gap->cpu = cpu_after;
    gap->blocked = blocked;
}

void log_gap(struct stream *stream, struct gap gap) {
    enum { LEAST_PARALLEL = 2 * MICROSECOND }; /* a shorter gap holds no parallel region */
    gap.cpu = longer(0, gap.cpu - stream->cpu_logged);
    const struct help *help =
        gap.wall > LEAST_PARALLEL ? take_help(stream, gap.wall, gap.blocked + gap.unsure > 0) : NULL;
    if (!paused) {
        if (help)
            log_help(stream, &gap, help);
        if (gap.blocked > 0 && several_streams())
            await_others(stream, &gap);
        MINOR_NOTE("stretches off the processor that may be I/O, but were taken as waiting for a core", gap.unsure);
        stream->compute += gap.cpu;
        stream->blocked += gap.blocked;
    }
    stream->cpu_logged = 0;
    stream->logged_until = gap.ended;
}

/* Until its first call a thread was a helper. If its owner is computing too, that
 * is where its work so far belongs. */
struct stream *adopt_thread(struct helper *helper, struct gap *first) {
    struct stream *owner = owner_of(helper);
    if (owner->state == ENDED)
        owner = first_stream();
    nanos born = shorter(birth_of(helper), first->ended);
    catch_up(owner, unlogged_cpu(owner), born);
    first->cpu = promote_helper(helper);
    first->wall = first->ended - born;
    first->blocked = shorter(first->blocked, first->wall);
    struct stream *stream = start_stream(owner);
    stream->thread = own_thread();
    stream->gap_began = born;
    return stream;
}

/* What helpers did during a call went on beside it. */
int log_work_beside(struct stream *stream, nanos stretch) {
    const struct help *help = take_help(stream, stretch, false);
    if (!help || paused)
        return 0;
    int request = take_request_number(stream);
    begin_line(stream, "iwork");
    put_help(help, true);
    put_key(" req=", request);
    put("\n");
    return request;
}
