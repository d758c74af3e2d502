/* Finds out how the library treats a message between two ranks. */
#ifndef PUPPET_PROTOCOL_H
#define PUPPET_PROTOCOL_H

#include <time.h>

#include "timing.h"

static void sleep_for(double seconds) {
    struct timespec span = {(time_t)seconds, (long)((seconds - (time_t)seconds) * 1e9)};
    nanosleep(&span, NULL);
}

/* Reports whether a send finishes while its receive is not yet posted. It needs no
 * clock: some round trips behind the message give both libraries every chance to finish
 * it, however busy the machine is. */
static int is_eager(const team *t, int bytes) {
    MPI_Request send = MPI_REQUEST_NULL;
    int finished = 0;
    if (t->leads) {
        MPI_Isend(t->out, bytes, MPI_BYTE, t->partner, DATA_TAG, t->comm, &send);
    }
    for (int chance = 0; chance < 8; chance++) {
        MPI_Sendrecv(t->out, 0, MPI_BYTE, t->partner, ANSWER_TAG, t->in, 0, MPI_BYTE, t->partner, ANSWER_TAG, t->comm, MPI_STATUS_IGNORE);
    }
    MPI_Test(&send, &finished, MPI_STATUS_IGNORE);
    MPI_Bcast(&finished, 1, MPI_INT, 0, t->comm);
    if (!t->leads) {
        MPI_Recv(t->in, bytes, MPI_BYTE, t->partner, DATA_TAG, t->comm, MPI_STATUS_IGNORE);
    }
    MPI_Wait(&send, MPI_STATUS_IGNORE);
    return finished;
}

/* Returns the largest eager size, to the byte; or largest, if even that is eager. It
 * works upwards, so that a slow link carries nothing much above the limit. */
static int eager_limit(const team *t, int largest) {
    int eager = 0, waits = 1;
    while (is_eager(t, waits)) {
        if (waits == largest) {
            return largest;
        }
        eager = waits;
        waits = waits < largest / 2 ? 2 * waits : largest;
    }
    while (waits - eager > 1) {
        int middle = eager + (waits - eager) / 2;
        *(is_eager(t, middle) ? &eager : &waits) = middle;
    }
    return eager;
}

/* Reports whether a send ends in under half the time that its message takes, as it does
 * if the system copies the data into a buffer. The best of three tries counts. */
static int is_buffered(const team *t, int bytes) {
    int votes = 0;
    for (int tries = 0; tries < 2 || (tries == 2 && votes == 1); tries++) {
        MPI_Barrier(t->comm);
        double start = MPI_Wtime();
        int early = 0;
        if (t->leads) {
            MPI_Send(t->out, bytes, MPI_BYTE, t->partner, DATA_TAG, t->comm);
            double sent = MPI_Wtime();
            receive_empty(t, t->partner);
            early = sent - start < MPI_Wtime() - sent;
        } else {
            MPI_Recv(t->in, bytes, MPI_BYTE, t->partner, DATA_TAG, t->comm, MPI_STATUS_IGNORE);
            send_empty(t, t->partner);
        }
        MPI_Bcast(&early, 1, MPI_INT, 0, t->comm);
        votes += early;
    }
    return votes >= 2;
}

/* Returns the largest buffered size above the eager limit, within a factor of two, or 0. */
static int send_buffer(const team *t, int eager_limit, int largest) {
    int buffered = 0;
    for (long bytes = 1; bytes <= largest; bytes *= 2) {
        if (bytes > eager_limit && !is_buffered(t, (int)bytes)) {
            break;
        }
        buffered = bytes > eager_limit ? (int)bytes : 0;
    }
    return buffered;
}

/* Reports whether a message above the eager limit gets through while one end, having
 * started its part, stays outside MPI. One way it takes so many seconds. */
static int progresses_without(const team *t, int sender_leaves, int bytes, double seconds) {
    double away = 0.02 + 8 * seconds;
    int leaves = t->leads == sender_leaves, finished = 0, either;
    MPI_Request request;
    MPI_Barrier(t->comm);
    sleep_for(leaves ? away / 16 : away / 4); /* the other starts when this one has surely left */
    if (t->leads) {
        MPI_Isend(t->out, bytes, MPI_BYTE, t->partner, DATA_TAG, t->comm, &request);
    } else {
        MPI_Irecv(t->in, bytes, MPI_BYTE, t->partner, DATA_TAG, t->comm, &request);
    }
    if (leaves) {
        sleep_for(away);
    }
    for (double start = MPI_Wtime(); !leaves && !finished && MPI_Wtime() - start < away / 2;) {
        MPI_Test(&request, &finished, MPI_STATUS_IGNORE);
    }
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    MPI_Allreduce(&finished, &either, 1, MPI_INT, MPI_MAX, t->comm);
    return either;
}

/* Returns the word for the model's progress option, by the best of three tries. */
static const char *progress(const team *t, int bytes, double seconds) {
    int without[2] = {0, 0};
    for (int sender = 0; sender < 2; sender++) {
        for (int tries = 0; tries < 2 || (tries == 2 && without[sender] == 1); tries++) {
            without[sender] += progresses_without(t, sender, bytes, seconds);
        }
    }
    return without[1] < 2 ? "in-calls" : without[0] < 2 ? "in-receiver-calls" : "background";
}

/* Times the calls that wait for nothing: starting the send of a small message, and
 * receiving one that has already arrived. A model charges both ends alike, so it returns
 * their mean. A round trip takes so many seconds. */
static double overhead(const team *t, double round_trip) {
    enum { TRIES = 201, BYTES = 8 };
    double calls[TRIES], clock[TRIES], mean;
    for (int i = 0; i < TRIES; i++) {
        MPI_Request send = MPI_REQUEST_NULL;
        MPI_Barrier(t->comm);
        for (double since = MPI_Wtime(); MPI_Wtime() - since < (t->leads ? 2 : 6) * round_trip;) {
        }
        double start = MPI_Wtime();
        if (t->leads) {
            MPI_Isend(t->out, BYTES, MPI_BYTE, t->partner, DATA_TAG, t->comm, &send);
        } else {
            MPI_Recv(t->in, BYTES, MPI_BYTE, t->partner, DATA_TAG, t->comm, MPI_STATUS_IGNORE);
        }
        double end = MPI_Wtime();
        clock[i] = MPI_Wtime() - end;
        calls[i] = end - start;
        MPI_Wait(&send, MPI_STATUS_IGNORE);
    }
    double half = (median(calls, TRIES) - median(clock, TRIES)) / 2;
    MPI_Allreduce(&half, &mean, 1, MPI_DOUBLE, MPI_SUM, t->comm);
    return mean > 0 ? mean : 0;
}

/* Returns how far out of step two partners leave a barrier. It needs no common clock:
 * when they then swap empty messages, the early one waits so much longer than the late one. */
static double skew(const team *t) {
    enum { TRIES = 101 };
    double own[TRIES], partners[TRIES], sum;
    for (int i = 0; i < TRIES; i++) {
        MPI_Barrier(t->comm);
        double start = MPI_Wtime();
        MPI_Sendrecv(t->out, 0, MPI_BYTE, t->partner, DATA_TAG, t->in, 0, MPI_BYTE, t->partner, DATA_TAG, t->comm, MPI_STATUS_IGNORE);
        own[i] = partners[i] = MPI_Wtime() - start;
    }
    MPI_Sendrecv_replace(partners, TRIES, MPI_DOUBLE, t->partner, ANSWER_TAG, t->partner, ANSWER_TAG, t->comm, MPI_STATUS_IGNORE);
    for (int i = 0; i < TRIES; i++) {
        own[i] = own[i] > partners[i] ? own[i] - partners[i] : partners[i] - own[i];
    }
    double usual = median(own, TRIES);
    MPI_Allreduce(&usual, &sum, 1, MPI_DOUBLE, MPI_SUM, t->comm);
    return sum / (t->size / 2 * 2);
}

#endif
