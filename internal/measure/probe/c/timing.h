/* Times patterns by Demaine's mixed median-mean: the mean within a batch hides the
 * clock's cost, and the median of the batches hides outliers. */
#ifndef PUPPET_TIMING_H
#define PUPPET_TIMING_H

#include <stdio.h>
#include <stdlib.h>

#include "patterns.h"

enum { MOST_ROWS = 256, FEWEST_BATCHES = 3 };

/* In seconds: long for a clock, and short enough that most batches escape interruption. */
static const double USUAL_BATCH = 2e-3;
/* A row whose batches take longer than this in all has fewer of them. */
static const double TIME_A_ROW = 0.06;

typedef struct {
    const kind *kind;
    int bytes, count;
    int batches, timed;
    double batch_time; /* roughly */
    double *seconds;   /* that each batch reported */
} row;

/* A series is the rows that one team measures. */
typedef struct {
    const team *team;
    int batches;
    double rest; /* before each batch, so that a rate limiter starts it full */
    row rows[MOST_ROWS];
    int length;
} series;

static void *allocate(size_t bytes) {
    void *memory = calloc(bytes + 1, 1);
    if (memory == NULL) {
        fprintf(stderr, "puppet-eval: out of memory for %zu bytes; try a smaller --max-size\n", bytes);
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
    return memory;
}

static int ascending(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static double median(double *values, int count) {
    qsort(values, count, sizeof *values, ascending);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

/* It stays inside MPI, which may give way to a rank that shares its core. A sleep would
 * cool the caches. */
static void idle(const team *t, double seconds) {
    int found;
    for (double start = MPI_Wtime(); MPI_Wtime() - start < seconds;) {
        MPI_Iprobe(t->me, ANSWER_TAG, t->comm, &found, MPI_STATUS_IGNORE);
    }
}

/* Returns the share of a while that a rank waits for its core, on the worst off. No call
 * that finds nothing takes as long as another program's turn. */
static double crowding(const team *t) {
    const double WHILE = 0.1, SHORTEST_TURN = 2e-4;
    double start = MPI_Wtime(), now = start, lost = 0, most;
    for (double last = now; now - start < WHILE; last = now) {
        int found;
        MPI_Iprobe(t->me, ANSWER_TAG, t->comm, &found, MPI_STATUS_IGNORE);
        now = MPI_Wtime();
        lost += now - last > SHORTEST_TURN ? now - last : 0;
    }
    double share = lost / (now - start);
    MPI_Allreduce(&share, &most, 1, MPI_DOUBLE, MPI_MAX, t->comm);
    return most;
}

/* Returns the seconds of the whole batch, on every rank. */
static double time_batch(const series *s, const kind *k, int bytes, int count) {
    const team *t = s->team;
    MPI_Barrier(t->comm);
    idle(t, s->rest);
    for (int warming = 0; warming < 2; warming++) { /* the first messages after a rest are slow */
        MPI_Barrier(t->comm);
    }
    idle(t, s->rest / 16);
    double start = MPI_Wtime();
    k->run(t, bytes, count);
    double own = MPI_Wtime() - start, all;
    own = k->times_every_rank ? own / t->size : t->me == 0 ? own : 0;
    MPI_Allreduce(&own, &all, 1, MPI_DOUBLE, MPI_SUM, t->comm);
    return all > 1e-9 ? all : 1e-9;
}

/* Adds a row of so many repeats or, if count is 0, of as many as fill a batch. Finding
 * that out also pays for connections and buffers. Returns the time of one repeat, or 0
 * if there is no room for the row. */
static double plan_row(series *s, const kind *k, int bytes, int count) {
    size_t needed = (size_t)bytes * (k->piece_a_rank ? s->team->size : 1);
    if (needed > s->team->room || s->length == MOST_ROWS) {
        return 0;
    }
    int most = k->is_window ? LONGEST_WINDOW : 1 << 12;
    double wanted = USUAL_BATCH > s->rest ? USUAL_BATCH : s->rest;
    int repeats = count > 0 ? count : 1;
    double took = time_batch(s, k, bytes, repeats);
    if (took < wanted) {
        took = time_batch(s, k, bytes, repeats);
    }
    while (count == 0 && took < wanted / 2 && repeats < most) {
        repeats *= took < wanted / 8 ? 4 : 2;
        repeats = repeats < most ? repeats : most;
        took = time_batch(s, k, bytes, repeats);
    }
    int batches = s->batches;
    while (batches > FEWEST_BATCHES && batches * (took + s->rest) > TIME_A_ROW * s->batches / 11) {
        batches--;
    }
    s->rows[s->length++] = (row){k, bytes, repeats, batches, 0, took, allocate(batches * sizeof(double))};
    return took / repeats;
}

static void time_row(const series *s, row *r) {
    if (r->batch_time < 4 * USUAL_BATCH) { /* clears what the row before left in the caches */
        r->kind->run(s->team, r->bytes, (r->count + 3) / 4);
    }
    r->seconds[r->timed++] = time_batch(s, r->kind, r->bytes, r->count) / (r->count * r->kind->legs);
}

/* The rows take turns in a shuffled order, so that neither a disturbance nor the wake
 * of a large message spoils many batches of one. */
static void time_series(series *s) {
    int order[MOST_ROWS];
    unsigned random = 1; /* the same on every rank */
    for (int round = 0; round < s->batches; round++) {
        for (int i = 0; i < s->length; i++) {
            random = random * 1664525 + 1013904223;
            int j = (int)((random >> 8) % (i + 1));
            order[i] = i;
            order[i] = order[j];
            order[j] = i;
        }
        for (int i = 0; i < s->length; i++) {
            row *r = &s->rows[order[i]];
            if (r->timed * s->batches < (round + 1) * r->batches) {
                time_row(s, r);
            }
        }
    }
}

static void print_series(series *s, FILE *table) {
    for (row *r = s->rows; r < s->rows + s->length; r++) {
        double middle = median(r->seconds, r->timed);
        double spread = (r->seconds[3 * (r->timed - 1) / 4] - r->seconds[r->timed / 4]) / middle;
        if (s->team->me == 0) {
            fprintf(table, "%s,%d,%d,%d,%.5g,%d,%.3f\n", r->kind->name, s->team->nodes, s->team->ranks_per_node, r->bytes, middle, r->count, spread);
        }
        free(r->seconds);
    }
}

#endif
