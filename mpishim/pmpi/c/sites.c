/* Where each call is made: the stack of return addresses, each as a library and an
 * offset. puppet-sim turns them into functions and lines afterwards.
 *
 * Unwinding a stack takes microseconds, so it is done once for each. That also finds
 * where on the stack each address lies, and a later call only looks if they are still there. */
#include "objects.h"

#ifdef HAS_OBJECTS

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unwind.h>

enum {
    MOST_FRAMES = 64,
    MOST_KNOWN = 1 << 14, /* stacks; a recursion can make any number */
    MOST_ALIKE = 512,     /* that differ only in their outer frames */
    ID_BITS = 48,
};

struct frame {
    uintptr_t address;
    const uintptr_t *place; /* NULL if it was not found on the stack */
};

struct stack {
    struct stack *next; /* with the same key */
    uint64_t site;
    int depth;
    struct frame frames[]; /* the innermost first */
};

struct unwinding {
    const uintptr_t *bottom; /* of the frame that is looked at next */
    int depth;
    struct frame frames[MOST_FRAMES];
};

static struct table stacks, declared;
static int known;

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *argument) {
    struct unwinding *unwinding = argument;
    struct frame frame = {.address = _Unwind_GetIP(context)};
    const uintptr_t *top = (const uintptr_t *)_Unwind_GetCFA(context);
    if (top <= unwinding->bottom) /* still in this file */
        return _URC_NO_REASON;
    if (!frame.address || unwinding->depth == MOST_FRAMES)
        return _URC_END_OF_STACK;
    enum { MOST_WORDS = 1024 };
    for (int i = 1; i <= MOST_WORDS && top - i >= unwinding->bottom && !frame.place; i++)
        if (top[-i] == frame.address)
            frame.place = top - i;
    unwinding->frames[unwinding->depth++] = frame;
    unwinding->bottom = top;
    return _URC_NO_REASON;
}

/* Most sites are in the same library as the last. */
static const char *real_path(const struct object *object) {
    static char given[PATH_MAX], real[PATH_MAX];
    const char *path = *object->path ? object->path : "/proc/self/exe";
    if (strcmp(path, given) != 0) {
        snprintf(given, sizeof given, "%s", path);
        if (!realpath(path, real))
            snprintf(real, sizeof real, "%s", object->path);
    }
    return real;
}

/* The ranks must number a site alike without talking to each other, so its id is a hash. */
static uint64_t declare_site(const struct object *object, uintptr_t address, uint64_t caller) {
    uint64_t offset = address - object->base, hash = hash_bytes(HASH_START, object->path, strlen(object->path));
    uint64_t site = (hash_number(hash_number(hash, offset), caller) >> (64 - ID_BITS)) + 1;
    if (table_get(&declared, site))
        return site;
    if (!declared.used)
        put("property sites unresolved\n");
    table_set(&declared, site, &declared);
    put_key("site ", site);
    put_key(" offset=", offset);
    if (caller)
        put_key(" caller=", caller);
    put(" library=");
    put_quoted(real_path(object));
    return site;
}

static uint64_t declare_stack(const struct unwinding *unwinding) {
    uint64_t site = 0;
    for (int i = unwinding->depth - 1; i >= 0; i--) {
        struct object object;
        uintptr_t address = unwinding->frames[i].address;
        if (object_at((const void *)(address - 1), &object) && !segment_at(&object, &stacks))
            site = declare_site(&object, address, site);
    }
    return site;
}

/* An inner frame that still stands shows that the place of the next is on the stack. */
static bool still_stands(const struct stack *stack) {
    for (int i = 0; i < stack->depth; i++)
        if (*stack->frames[i].place != stack->frames[i].address)
            return false;
    return true;
}

static void remember(uint64_t key, const struct unwinding *unwinding, uint64_t site) {
    for (int i = 0; i < unwinding->depth; i++)
        if (!unwinding->frames[i].place)
            return;
    size_t size = unwinding->depth * sizeof(struct frame);
    struct stack *stack = allocate(sizeof *stack + size);
    *stack = (struct stack){table_get(&stacks, key), site, unwinding->depth};
    memcpy(stack->frames, unwinding->frames, size);
    table_set(&stacks, key, stack);
    known++;
}

__attribute__((noinline)) uint64_t find_site(const void *caller) {
    const uintptr_t *bottom = __builtin_frame_address(0);
    uint64_t key = (uintptr_t)caller * UINT64_C(0x100000001b3) + (uintptr_t)bottom;
    int alike = 0;
    for (const struct stack *stack = table_get(&stacks, key); stack; stack = stack->next, alike++)
        if (still_stands(stack))
            return stack->site;
    struct unwinding unwinding = {.bottom = bottom};
    _Unwind_Backtrace(add_frame, &unwinding);
    uint64_t site = declare_stack(&unwinding);
    if (known < MOST_KNOWN && alike < MOST_ALIKE)
        remember(key, &unwinding, site);
    return site;
}

#else

uint64_t find_site(const void *caller) { return (void)caller, 0; }

#endif
