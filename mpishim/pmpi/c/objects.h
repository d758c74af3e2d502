/* The loaded objects of a process, as the dynamic linker sees them: the program and its shared libraries. */
#ifndef PUPPET_OBJECTS_H
#define PUPPET_OBJECTS_H

#include "base.h"

#if defined(__linux__) && defined(__LP64__)
#define HAS_OBJECTS

#include <link.h>

#pragma GCC visibility push(hidden)

struct object {
    const char *path;
    uintptr_t base, end; /* its segments lie between these */
    const Elf64_Phdr *segments;
    int segment_count;
    const Elf64_Dyn *dynamic;
    const char *names;
    Elf64_Sym *symbols;
};

/* Visits objects, the program first, until visit returns true. Returns whether it did. */
bool each_object(bool visit(const struct object *, void *context), void *context);
bool object_at(const void *address, struct object *);
const Elf64_Phdr *segment_at(const struct object *, const void *address); /* NULL if it is in another object */
size_t count_symbols(const struct object *);

/* Visits each slot in which the dynamic linker keeps the address of a symbol for the object. */
void each_import(const struct object *,
                 void visit(const struct object *, const Elf64_Sym *, void **slot, void *context), void *context);

/* Writes a word even where the object is read-only. The last page stays writable until stop_overwriting. */
void overwrite(const struct object *, void *place, uintptr_t value);
void stop_overwriting(void);

/* A Go program on mpishim writes its own log. */
bool program_records_itself(void);

#pragma GCC visibility pop
#else
static inline bool program_records_itself(void) { return false; }
#endif
#endif
