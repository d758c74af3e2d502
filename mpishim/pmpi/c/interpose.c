/* Puts the recorder beneath everything that calls MPI.
 *
 * Standing in front of MPI, as a profiling library does, would shut out the
 * program's own tools, and miss whatever calls the PMPI_ names, as Fortran's
 * bindings do. So the MPI library's own symbols, MPI_ and PMPI_ alike, are made
 * to lead to our wrappers: in its symbol table, for every later search, and in
 * the slots that the linker has already filled. Only the recorder keeps the real
 * addresses. No symbol is added, so a program finds just the functions that its
 * MPI has. */
#include "objects.h"

#ifdef HAS_OBJECTS

#include <dlfcn.h>
#include <string.h>

static struct object recorder, mpi;

/* Some functions of one library, and what takes their place. */
struct diversion {
    const struct object *library;
    struct table wrappers, originals; /* by the hash of a name */
};

static uint64_t name_key(const char *name) { return hash_bytes(HASH_START, name, strlen(name)); }

static const char *without_p(const char *name) { return name + (strncmp(name, "PMPI", 4) == 0); }

static bool is_defined_function(const Elf64_Sym *symbol) {
    return symbol->st_shndx != SHN_UNDEF && ELF64_ST_TYPE(symbol->st_info) == STT_FUNC;
}

static void divert_symbols(struct diversion *diversion) {
    const struct object *library = diversion->library;
    for (Elf64_Sym *symbol = library->symbols, *end = symbol + count_symbols(library); symbol < end; symbol++) {
        const char *name = library->names + symbol->st_name;
        void *wrapper = table_get(&diversion->wrappers, name_key(without_p(name)));
        if (wrapper && is_defined_function(symbol)) {
            table_set(&diversion->originals, name_key(name), (void *)(library->base + symbol->st_value));
            overwrite(library, &symbol->st_value, (uintptr_t)wrapper - library->base);
        }
    }
}

static void divert_import(const struct object *object, const Elf64_Sym *symbol, void **slot, void *context) {
    const struct diversion *diversion = context;
    if (object->base != recorder.base && !segment_at(diversion->library, *slot))
        return; /* spares hashing every name of a large program */
    const char *name = object->names + symbol->st_name;
    void *original = table_get(&diversion->originals, name_key(name));
    if (original && object->base == recorder.base)
        overwrite(object, slot, (uintptr_t)original);
    else if (original && *slot == original)
        overwrite(object, slot, (uintptr_t)table_get(&diversion->wrappers, name_key(without_p(name))));
}

static bool divert_imports(const struct object *object, void *diversion) {
    each_import(object, divert_import, diversion);
    return false;
}

static void divert(struct diversion *diversion) {
    divert_symbols(diversion);
    each_object(divert_imports, diversion);
    stop_overwriting();
    table_clear(&diversion->wrappers);
    table_clear(&diversion->originals);
}

/* With a static MPI there is nothing to divert: the link has put the wrappers in front of it. */
void divert_mpi(void) {
    void *self = object_at(&recorder, &recorder) ? dlopen(recorder.path, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    bool found = self && object_at(dlsym(self, "PMPI_Init"), &mpi);
    dlerror(); /* a failed search is ours, not the program's */
    if (!found || mpi.base == recorder.base)
        return;
    struct diversion diversion = {.library = &mpi};
    for (size_t i = 0, count = count_symbols(&recorder); i < count; i++) {
        const Elf64_Sym *symbol = &recorder.symbols[i];
        const char *name = recorder.names + symbol->st_name;
        if (is_defined_function(symbol) && strncmp(name, "MPI", 3) == 0)
            table_set(&diversion.wrappers, name_key(name), (void *)(recorder.base + symbol->st_value));
    }
    divert(&diversion);
}

void divert_function(const char *name, function *wrapper, function **original) {
    struct object library;
    *original = (function *)dlsym(RTLD_DEFAULT, name);
    if (!object_at((void *)*original, &library))
        return;
    struct diversion diversion = {.library = &library};
    table_set(&diversion.wrappers, name_key(name), (void *)wrapper);
    divert(&diversion);
}

/* The recorder is the caller of whatever MPI calls as its last step. Open MPI loads components named mca_. */
bool is_part_of_mpi(const void *code) {
    struct object caller;
    return segment_at(&mpi, code) || segment_at(&recorder, code) ||
           (object_at(code, &caller) && strstr(caller.path, "mca_"));
}

#else

void divert_mpi(void) {}

void divert_function(const char *name, function *wrapper, function **original) {
    (void)name, (void)wrapper, (void)original;
}

bool is_part_of_mpi(const void *code) { return (void)code, false; }

#endif
