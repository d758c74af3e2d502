#include "objects.h"

#ifdef HAS_OBJECTS

#include <dlfcn.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static uintptr_t dynamic_value(const struct object *object, Elf64_Sxword tag) {
    for (const Elf64_Dyn *entry = object->dynamic; entry && entry->d_tag != DT_NULL; entry++)
        if (entry->d_tag == tag)
            return entry->d_un.d_val;
    return 0;
}

static void *dynamic_address(const struct object *object, Elf64_Sxword tag) {
    uintptr_t address = dynamic_value(object, tag); /* which only some loaders make absolute */
    return (void *)(address && address < object->base ? address + object->base : address);
}

/* Only the hash tables tell. In GNU's, the last symbol ends the chain of the highest bucket. */
size_t count_symbols(const struct object *object) {
    const uint32_t *classic = dynamic_address(object, DT_HASH), *gnu = dynamic_address(object, DT_GNU_HASH);
    if (!gnu)
        return classic ? classic[1] : 0;
    uint32_t bucket_count = gnu[0], first_hashed = gnu[1], filter_words = gnu[2], last = 0;
    const uint32_t *buckets = gnu + 4 + 2 * filter_words, *chains = buckets + bucket_count;
    for (uint32_t i = 0; i < bucket_count; i++)
        if (buckets[i] > last)
            last = buckets[i];
    if (last < first_hashed)
        return first_hashed;
    while (!(chains[last - first_hashed] & 1))
        last++;
    return last + 1;
}

static const Elf64_Phdr *find_segment(const struct object *object, Elf64_Word type, const void *address) {
    for (int i = 0; i < object->segment_count; i++) {
        const Elf64_Phdr *segment = &object->segments[i];
        if (segment->p_type == type && (uintptr_t)address - (object->base + segment->p_vaddr) < segment->p_memsz)
            return segment;
    }
    return NULL;
}

const Elf64_Phdr *segment_at(const struct object *object, const void *address) {
    bool near = (uintptr_t)address >= object->base && (uintptr_t)address < object->end;
    return near ? find_segment(object, PT_LOAD, address) : NULL;
}

struct walk {
    bool (*visit)(const struct object *, void *);
    void *context;
    const void *only_at; /* NULL for every object */
};

static int visit_object(struct dl_phdr_info *info, size_t size, void *argument) {
    (void)size;
    const struct walk *walk = argument;
    struct object object = {.path = info->dlpi_name,
                            .base = info->dlpi_addr,
                            .segments = info->dlpi_phdr,
                            .segment_count = info->dlpi_phnum};
    for (int i = 0; i < object.segment_count; i++) {
        const Elf64_Phdr *segment = &object.segments[i];
        if (segment->p_type == PT_DYNAMIC)
            object.dynamic = (const Elf64_Dyn *)(object.base + segment->p_vaddr);
        if (segment->p_type == PT_LOAD) /* they come in the order of their addresses */
            object.end = object.base + segment->p_vaddr + segment->p_memsz;
    }
    if (walk->only_at && !segment_at(&object, walk->only_at))
        return false;
    object.names = dynamic_address(&object, DT_STRTAB);
    object.symbols = dynamic_address(&object, DT_SYMTAB);
    return walk->visit(&object, walk->context);
}

bool each_object(bool visit(const struct object *, void *), void *context) {
    return dl_iterate_phdr(visit_object, &(struct walk){visit, context, NULL});
}

static bool keep(const struct object *object, void *kept) {
    *(struct object *)kept = *object;
    return true;
}

bool object_at(const void *address, struct object *object) {
    return address && dl_iterate_phdr(visit_object, &(struct walk){keep, object, address});
}

void each_import(const struct object *object, void visit(const struct object *, const Elf64_Sym *, void **, void *),
                 void *context) {
    static const Elf64_Sxword tables[][2] = {{DT_JMPREL, DT_PLTRELSZ}, {DT_RELA, DT_RELASZ}};
    for (size_t t = 0; t < LENGTH(tables); t++) {
        const Elf64_Rela *imports = dynamic_address(object, tables[t][0]);
        size_t count = dynamic_value(object, tables[t][1]) / sizeof *imports;
        for (size_t i = 0; i < count; i++) {
            size_t symbol = ELF64_R_SYM(imports[i].r_info);
            if (symbol && imports[i].r_offset % sizeof(void *) == 0)
                visit(object, &object->symbols[symbol], (void **)(object->base + imports[i].r_offset), context);
        }
    }
}

/* The linker protects only the whole pages of the part that it makes read-only after relocation. */
static int protection_of(const struct object *object, const char *page, size_t size, const void *place) {
    Elf64_Word flags = segment_at(object, place)->p_flags;
    if (find_segment(object, PT_GNU_RELRO, page + size - 1))
        return PROT_READ;
    return PROT_READ | (flags & PF_W ? PROT_WRITE : 0) | (flags & PF_X ? PROT_EXEC : 0);
}

/* Changing a page's protection is slow, and hundreds of words lie in a few pages. */
static struct {
    char *page;
    size_t size;
    int protection; /* to go back to */
} writable;

void stop_overwriting(void) {
    if (writable.page)
        mprotect(writable.page, writable.size, writable.protection);
    writable.page = NULL;
}

void overwrite(const struct object *object, void *place, uintptr_t value) {
    writable.size = sysconf(_SC_PAGESIZE);
    char *page = (char *)((uintptr_t)place & ~(writable.size - 1));
    if (page != writable.page) {
        stop_overwriting();
        writable.protection = protection_of(object, page, writable.size, place);
        if (mprotect(page, writable.size, writable.protection | PROT_WRITE) != 0)
            return;
        writable.page = page;
    }
    __atomic_store_n((uintptr_t *)place, value, __ATOMIC_RELEASE);
}

static void find_hidden_start(const struct object *object, const Elf64_Sym *symbol, void **slot, void *found) {
    (void)slot;
    *(bool *)found |= strcmp(object->names + symbol->st_name, "PMPI_Init_thread") == 0;
}

/* It is known by Go's entry point for C, and by starting MPI past the profiling interface. */
bool program_records_itself(void) {
    struct object program;
    bool found = false;
    if (object_at(dlsym(RTLD_DEFAULT, "crosscall2"), &program))
        each_import(&program, find_hidden_start, &found);
    dlerror(); /* a failed search is ours, not the program's */
    return found;
}

#endif
