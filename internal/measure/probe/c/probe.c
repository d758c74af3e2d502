/* Measures a machine through MPI, and prints a table for 'puppet-eval fit'.
 *
 *     mpicc -O2 -o probe probe.c
 *     mpirun ./probe [LARGEST-BYTES [BATCHES]] > machine.csv
 *
 * Give it two hosts or more, four if you can, with as many ranks on each as your jobs have.
 */
#define _POSIX_C_SOURCE 200809L
#include <string.h>

#include "protocol.h"

enum { USUAL_LARGEST = 4 << 20, USUAL_BATCHES = 11, SAMPLE_BYTES = 16 << 10, SHARING_HOSTS = 4 };

/* Sizes stop growing once one repeat takes this many seconds, unless a largest was asked for. */
static const double SLOW = 0.1;

typedef struct {
    int largest, stops_when_slow, batches;
    FILE *table;

    int nodes, ranks_per_node; /* of the emptiest */
    int node, place;           /* of this rank */

    double rest;
    int eager_limit;
} survey;

/* Numbers the hosts in the order of their first ranks. */
static void find_nodes(survey *v) {
    int me, size, length;
    MPI_Comm_rank(MPI_COMM_WORLD, &me);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    char own[MPI_MAX_PROCESSOR_NAME] = "", (*names)[MPI_MAX_PROCESSOR_NAME] = allocate(size * sizeof *names);
    MPI_Get_processor_name(own, &length);
    MPI_Allgather(own, sizeof own, MPI_CHAR, names, sizeof own, MPI_CHAR, MPI_COMM_WORLD);
    int first = -1, fellows = 0;
    for (int rank = 0; rank < size; rank++) {
        if (strcmp(names[rank], own) == 0) {
            first = first < 0 ? rank : first;
            v->place += rank < me;
            fellows++;
        }
    }
    int is_first = first == me, *firsts = allocate(size * sizeof *firsts);
    MPI_Allgather(&is_first, 1, MPI_INT, firsts, 1, MPI_INT, MPI_COMM_WORLD);
    for (int rank = 0; rank < size; rank++) {
        v->node += firsts[rank] && rank < first;
        v->nodes += firsts[rank];
    }
    MPI_Allreduce(&fellows, &v->ranks_per_node, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    free(names);
    free(firsts);
}

/* Adds rows from a size up, each so many times the last. A growth of 0 stands for the
 * sizes 0, 1, 2, 3, 4, 6, 8, 12 and so on. */
static void plan_sizes(const survey *v, series *s, const kind *k, int bytes, int growth, int count) {
    for (;;) {
        double seconds = plan_row(s, k, bytes, count);
        int is_past_limit = bytes / 2 >= v->eager_limit || v->eager_limit == v->largest || k->times_every_rank;
        if (seconds == 0 || bytes == v->largest || (v->stops_when_slow && seconds > SLOW && is_past_limit)) {
            return;
        }
        long next = growth > 0 ? (long)bytes * growth : bytes == 0 ? 1 : bytes % 3 == 0 ? bytes / 3 * 4L : (3L * bytes + 1) / 2;
        bytes = next < v->largest ? (int)next : v->largest;
    }
}

typedef void plan(survey *v, series *s);

/* The link that the model is mainly of: between two hosts or, if there is one, within it. */
static void plan_link(survey *v, series *s) {
    const team *t = s->team;
    double empty_trip = 0, sample_trip = 0;
    for (int warming = 0; warming < 3; warming++) {
        empty_trip = time_batch(s, &PING_PONG, 0, 64) / 64;
        sample_trip = time_batch(s, &PING_PONG, SAMPLE_BYTES, 1);
    }
    v->rest = s->rest = (sample_trip > empty_trip ? sample_trip - empty_trip : 0) / 2;
    v->eager_limit = eager_limit(t, v->largest);
    double call = overhead(t, empty_trip), lost = crowding(t);
    if (t->me == 0) {
        fprintf(v->table, "# overhead: %.4g\n# crowding: %.2f\n", call, lost);
    }
    if (v->eager_limit == v->largest) {
        if (t->me == 0) {
            fprintf(v->table, "# eager-limit: unlimited\n");
        }
    } else {
        plan_row(s, &PING_PONG, v->eager_limit, 0);
        double trip = plan_row(s, &PING_PONG, v->eager_limit + 1, 0);
        const char *when = progress(t, v->eager_limit + 1, trip / 2);
        int buffer = send_buffer(t, v->eager_limit, v->largest);
        if (t->me == 0) {
            fprintf(v->table, "# eager-limit: %d\n# send-buffer: %d\n# progress: %s\n", v->eager_limit, buffer, when);
        }
        plan_sizes(v, s, &SWAP, v->eager_limit + 1, 8, 0);
    }
    int is_slow = s->rest > USUAL_BATCH;
    if (is_slow) { /* there is no time for every size */
        plan_row(s, &PING_PONG, 0, 0);
    }
    plan_sizes(v, s, &PING_PONG, is_slow ? 8 : 0, is_slow ? 2 : 0, 0);
    for (int bytes = 0; bytes <= SAMPLE_BYTES; bytes = bytes < 256 ? bytes + 256 : 2 * bytes) {
        plan_row(s, &PING_PONG, bytes, 1); /* only a lone trip shows a burst */
    }
    plan_sizes(v, s, &STREAM, 8, 4, 0);
    plan_sizes(v, s, &EXCHANGE, 8, 4, 0);
}

static void plan_ping_pong(survey *v, series *s) {
    plan_row(s, &PING_PONG, 0, 0);
    plan_sizes(v, s, &PING_PONG, 1, 2, 0);
}

static void plan_streams(survey *v, series *s) { plan_sizes(v, s, &STREAM, 8, 8, 0); }

static void plan_sharing(survey *v, series *s) {
    for (int bytes = 6 << 10; bytes <= 8 << 10; bytes += 512) {
        plan_row(s, &FAN_OUT, bytes, 1);
    }
    plan_sizes(v, s, &SHIFT, 8192, 4, 0);
    plan_sizes(v, s, &INCAST, 2048, 8, 0);
    if (s->team->size % 2 == 0) {
        plan_sizes(v, s, &STREAM, 2048, 8, 0);
    }
}

static void plan_collectives(survey *v, series *s) {
    if (v->nodes > 1 && s->team->nodes == v->nodes) {
        double seconds = skew(s->team);
        if (s->team->me == 0) {
            fprintf(v->table, "# skew: %.4g\n", seconds);
        }
    }
    plan_sizes(v, s, &ALLREDUCE, 8, 4, 0);
    plan_sizes(v, s, &ALLGATHER, 8, 4, 0);
    plan_sizes(v, s, &ALLTOALL, 8, 4, 0);
}

/* Measures on the first ranks of the first nodes. The rest sleep: in a barrier they would
 * spin, and take time from a rank that shares their core. */
static void measure_on(survey *v, int nodes, int ranks_per_node, plan *rows) {
    team t = {.nodes = nodes, .ranks_per_node = ranks_per_node, .size = nodes * ranks_per_node};
    t.me = v->node * ranks_per_node + v->place;
    MPI_Comm_split(MPI_COMM_WORLD, v->node < nodes && v->place < ranks_per_node ? 0 : MPI_UNDEFINED, t.me, &t.comm);
    if (t.comm != MPI_COMM_NULL) {
        int half = t.size / 2;
        t.leads = t.me < half;
        t.partner = t.leads ? t.me + half : t.me < 2 * half ? t.me - half : MPI_PROC_NULL;
        t.room = 2 * (size_t)v->largest;
        t.out = memset(allocate(t.room), 1, t.room);
        t.in = memset(allocate(t.room), 1, t.room);
        series *s = allocate(sizeof *s);
        *s = (series){.team = &t, .batches = v->batches, .rest = v->rest};
        rows(v, s);
        time_series(s);
        print_series(s, v->table);
        free(s);
        free(t.out);
        free(t.in);
        MPI_Comm_free(&t.comm);
    }
    MPI_Request all_done;
    MPI_Ibarrier(MPI_COMM_WORLD, &all_done);
    for (int done = 0; MPI_Test(&all_done, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done;) {
        sleep_for(0.01);
    }
    MPI_Bcast(&v->rest, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    MPI_Bcast(&v->eager_limit, 1, MPI_INT, 0, MPI_COMM_WORLD);
}

static int doubled_up_to(int count, int most) { return count < most && 2 * count > most ? most : 2 * count; }

static void print_heading(const survey *v) {
    char library[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(library, &length);
    library[strcspn(library, ",\n")] = '\0';
    fprintf(v->table, "# puppet-eval measurements\n# library: %s\nbenchmark,nodes,ranks_per_node,bytes,seconds,count,spread\n", library);
}

/* Every rank of two or more calls this, and rank 0 writes the table. A largest size or a
 * number of batches of 0 is the usual one. */
static void measure_machine(FILE *table, int largest, int batches) {
    survey v = {largest > 0 ? largest : USUAL_LARGEST, largest <= 0, batches > 0 ? batches : USUAL_BATCHES, table, 0, 0, 0, 0, 0, 0};
    find_nodes(&v);
    int full = v.ranks_per_node;
    if (v.node == 0 && v.place == 0) {
        print_heading(&v);
    }
    measure_on(&v, v.nodes > 1 ? 2 : 1, v.nodes > 1 ? 1 : 2, plan_link);
    if (v.nodes > 2) {
        measure_on(&v, v.nodes < SHARING_HOSTS ? v.nodes : SHARING_HOSTS, 1, plan_sharing);
    }
    if (v.nodes > 1 && full > 1) {
        measure_on(&v, 1, 2, plan_ping_pong);
        for (int pairs = 2; pairs <= full; pairs = doubled_up_to(pairs, full)) {
            measure_on(&v, 2, pairs, plan_streams);
        }
    }
    if (full >= 4) {
        measure_on(&v, 1, full / 2 * 2, plan_streams);
    }
    for (int nodes = full > 1 ? 1 : 2; nodes <= v.nodes; nodes = doubled_up_to(nodes, v.nodes)) {
        measure_on(&v, nodes, full, plan_collectives);
    }
    if (v.node == 0 && v.place == 0) {
        fprintf(table, "# end\n");
    }
}

#ifndef PUPPET_LINKED
int main(int argc, char **argv) {
    int size;
    MPI_Init(&argc, &argv);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    if (size < 2) {
        fprintf(stderr, "measuring needs two ranks or more; start this with the mpirun of the MPI that it was built with\n");
    } else {
        measure_machine(stdout, argc > 1 ? atoi(argv[1]) : 0, argc > 2 ? atoi(argv[2]) : 0);
    }
    MPI_Finalize();
    return size < 2;
}
#endif
