/* The library that `puppet-sim run` preloads into every process of a command.
 *
 * It links no MPI and defines none of MPI's names, so it is harmless in a shell,
 * in a launcher, and beside any MPI. When a process loads an MPI library, it asks
 * puppet-sim for a recorder built for that one, through the folder
 * $PUPPET_RECORDER_DIR, and loads that too:
 *
 *     ID.ask    made here: a link to the MPI library
 *     ID.so     the answer: a link to the recorder
 *     ID.none   or the answer that there is none
 *     ID.error  made here if the recorder does not load: a link whose text says why
 *
 * If an earlier run has built $PUPPET_RECORDER_PREFIX ID-recorder.so, it does not wait for the answer. */
#include "../objects.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The folder goes when puppet-sim does. Opening it also renews a network file system's view of it. */
static bool await_answer(const char *dir, const char *answer, const char *refusal) {
    enum { PAUSE_MICROSECONDS = 2000, TRIES = 5 * 60 * 500 };
    for (int i = 0; i < TRIES; i++) {
        DIR *folder = opendir(dir);
        if (!folder)
            return false;
        closedir(folder);
        if (access(answer, F_OK) == 0)
            return true;
        if (access(refusal, F_OK) == 0)
            return false;
        usleep(PAUSE_MICROSECONDS);
    }
    return false;
}

/* It changes when the library is installed again. */
static uint64_t identify(const char *library, const struct stat *file) {
    return hash_number(hash_number(hash_bytes(HASH_START, library, strlen(library)), file->st_size), file->st_mtime);
}

static void load_recorder(const char *mpi) {
    const char *dir = getenv("PUPPET_RECORDER_DIR"), *prefix = getenv("PUPPET_RECORDER_PREFIX");
    static char library[PATH_MAX], built[PATH_MAX];
    struct stat file;
    if (!dir || !prefix || !realpath(mpi, library) || stat(library, &file) != 0 || program_records_itself())
        return;
    enum { ASK, ANSWER, REFUSAL, ERROR, FILES };
    static const char *const endings[FILES] = {"ask", "so", "none", "error"};
    static char paths[FILES][PATH_MAX];
    unsigned long long id = identify(library, &file);
    snprintf(built, PATH_MAX, "%s%llx-recorder.so", prefix, id);
    for (int i = 0; i < FILES; i++)
        snprintf(paths[i], PATH_MAX, "%s/%llx.%s", dir, id, endings[i]);

    bool first_to_ask = symlink(library, paths[ASK]) == 0;
    bool is_built = access(built, F_OK) == 0;
    if (is_built || await_answer(dir, paths[ANSWER], paths[REFUSAL])) {
        if (dlopen(is_built ? built : paths[ANSWER], RTLD_LAZY))
            return;
        first_to_ask = symlink(dlerror(), paths[ERROR]) == 0;
    }
    if (first_to_ask)
        fprintf(stderr, "puppet recorder: there is no recorder for %s, so this run is not being recorded\n", library);
}

/* A tool may define some PMPI_ names, but only an MPI has both of these. */
static bool is_mpi(const struct object *object) {
    int found = 0;
    for (size_t i = 0, count = count_symbols(object); i < count; i++) {
        const char *name = object->names + object->symbols[i].st_name;
        if (object->symbols[i].st_shndx != SHN_UNDEF && name[0] == 'P')
            found += strcmp(name, "PMPI_Init") == 0 || strcmp(name, "PMPI_Comm_rank") == 0;
    }
    return found == 2 && *object->path; /* the program itself has no path */
}

static void meet(const struct object *object) {
    static bool met;
    int saved = errno;
    if (!met && is_mpi(object)) {
        met = true;
        load_recorder(object->path);
    }
    errno = saved;
}

/* Every shared library calls this as its initialisation starts, if anything
 * defines it. That is after it is linked and before any of it is used, also when
 * Python or its like loads it late and calls it through a handle. */
__attribute__((visibility("default"))) void __gmon_start__(void) {
    struct object caller;
    if (object_at(__builtin_return_address(0), &caller))
        meet(&caller);
}

/* A program that is built for gprof has a __gmon_start__ of its own. */
__attribute__((constructor)) static void meet_linked_mpi(void) {
    struct object mpi;
    if (object_at(dlsym(RTLD_DEFAULT, "PMPI_Comm_rank"), &mpi))
        meet(&mpi);
    dlerror(); /* a failed search is ours, not the program's */
}
