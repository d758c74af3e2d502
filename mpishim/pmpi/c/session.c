/* The start and the end of a recording, and the program's control over it. */
#include "objects.h"
#include "recorder.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool wanted;

static struct {
    int rank;
    nanos began, ended, paused_at, left_out; /* by the wall clock */
    nanos queued_before;
} run;

/* The log covers the run from MPI_Init to MPI_Finalize. What the program does before and after is only timed. */
static struct {
    nanos wall, queued; /* at the start of such a stretch */
    nanos before_init;
    pid_t process;   /* once it has finalized */
    int64_t note_at; /* the room for the last note */
} outside;

#define AFTER_FINALIZE "timed-note 1 %19lldns \"ranks' time after MPI_Finalize\""

static void begin_outside(void) {
    outside.wall = wall_time();
    outside.queued = queued_time_of(getpid());
}

static nanos time_outside(void) { return wall_time() - outside.wall - (queued_time_of(getpid()) - outside.queued); }

/* Every program needs a while to load and to exit. */
static bool is_work(nanos outside_time) {
    return outside_time > longer(100 * MILLISECOND, (run.ended - run.began) / 20);
}

__attribute__((constructor)) static void load(void) {
    wanted = log_folder() && !program_records_itself();
    if (wanted) {
        divert_mpi();
        follow_threads();
        begin_outside();
    }
}

__attribute__((destructor)) static void unload(void) {
    nanos time = outside.process == getpid() ? time_outside() : 0;
    char note[sizeof AFTER_FINALIZE + 19];
    if (is_work(time) && snprintf(note, sizeof note, AFTER_FINALIZE, (long long)time) > 0)
        output_amend(outside.note_at, note);
}

static void note_time_outside(void) {
    if (is_work(outside.before_init))
        NOTE("ranks' time before MPI_Init", outside.before_init);
    outside.note_at = output_position();
    for (int room = snprintf(NULL, 0, AFTER_FINALIZE, 0LL); room > 0; room--)
        put(" ");
    put("\n");
}

static void end_log(void) {
    compute_stop();
    requests_stop();
    note_time_outside();
    put_notes(run.ended - run.began);
    end_streams();
    output_close();
}

/* MPICH lets the callbacks of MPI_COMM_WORLD's attributes communicate later still. Open MPI
 * does not, and is slow to shut down, so puppet-sim can read the log meanwhile. */
#ifdef OPEN_MPI
enum { LOG_ENDS_WITH_PROGRAM = true };
#else
enum { LOG_ENDS_WITH_PROGRAM = false };
#endif

static void put_library(void) {
    char version[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    PMPI_Get_library_version(version, &length);
    version[strcspn(version, ",\n")] = '\0';
    for (char *tab; (tab = strchr(version, '\t'));)
        *tab = ' ';
    put("property mpi ");
    put_quoted(version);
}

static void put_measurement(void) {
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    put_key("measured ", run.rank);
    put_time(" wall=", run.ended - run.began - run.left_out);
    put_time(" queued=", longer(0, queued_time_of(first_stream()->thread) - run.queued_before));
    put_key(" cores=", usable_cores());
    put(" host=");
    put_quoted(host);
}

static void set_paused(bool pause) {
    if (pause == compute_paused())
        return;
    nanos now = wall_time();
    if (pause) {
        run.paused_at = now;
    } else {
        NOTE("stretches of the run that MPI_Pcontrol(0) turned off", now - run.paused_at);
        run.left_out += now - run.paused_at;
    }
    gaps_pause(pause);
}

/* MPI_Finalize first deletes MPI_COMM_SELF's attributes, the newest first, and
 * libraries do their last work there. Ours is the oldest, so the program ends here. */
static int end_program(MPI_Comm self, int key, void *value, void *state) {
    (void)self, (void)key, (void)value, (void)state;
    if (enter(PLAIN_CALL)) {
        resume();
        catch_up_all();
        set_paused(false);
        run.ended = wall_time();
        put_measurement();
        helpers_stop();
        if (LOG_ENDS_WITH_PROGRAM)
            end_log();
        unlock_recorder();
    }
    return MPI_SUCCESS;
}

static void prepare(void) {
    outside.before_init = time_outside();
    shield_from_recording(true);
}

static int start(int error) {
    shield_from_recording(false);
    if (error != MPI_SUCCESS || !wanted)
        return error;
    MPI_Comm parent;
    int ranks, key;
    PMPI_Comm_get_parent(&parent);
    PMPI_Comm_rank(MPI_COMM_WORLD, &run.rank);
    PMPI_Comm_size(MPI_COMM_WORLD, &ranks);
    bool spawned = parent != MPI_COMM_NULL; /* its parent's log says so */
    if (spawned || !output_open(run.rank, ranks))
        return error;
    if (run.rank == 0)
        put_library();
    PMPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, end_program, &key, NULL);
    PMPI_Comm_set_attr(MPI_COMM_SELF, key, NULL);
    PMPI_Comm_free_keyval(&key);
    comms_start();
    clock_calibrate();
    run.queued_before = queued_time_of(own_thread());
    run.began = wall_time();
    compute_start(ranks);
    return error;
}

int MPI_Init(int *argc, char ***argv) {
    prepare();
    return start(PMPI_Init(argc, argv));
}

int MPI_Init_thread(int *argc, char ***argv, int required, int *provided) {
    prepare();
    return start(PMPI_Init_thread(argc, argv, required, provided));
}

int MPI_Finalize(void) {
    int error = PMPI_Finalize();
    if (!run.ended || outside.process)
        return error;
    lock_recorder();
    if (!LOG_ENDS_WITH_PROGRAM)
        end_log();
    outside.process = getpid();
    begin_outside();
    unlock_recorder();
    return error;
}

/* Levels 0 to 2 mean what the standard suggests. A higher one names a region. */
static void control(int level) {
    if (level == 0 || level == 1) {
        set_paused(level == 0);
    } else if (level == 2) {
        output_flush();
    } else if (level > 2) {
        begin_entry("region");
        put_key(" name=phase-", level);
        end_entry(NULL);
    }
}

int MPI_Pcontrol(const int level, ...) { RECORD(PMPI_Pcontrol(level), control(level)); }
