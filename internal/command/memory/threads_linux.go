//go:build cgo

package memory

// Go links the C library whenever there is a C compiler. That gives each thread an
// 8 MiB stack and reserves 64 MiB more for it, which Go never uses, and under a ulimit
// they can end the program before main. Only C code runs early enough to shrink them.

/*
#define _GNU_SOURCE
#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>

#ifdef __GLIBC__
static int is_limited(int resource) {
	struct rlimit limit;
	return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

__attribute__((constructor)) static void shrink_threads(void) {
	pthread_attr_t attributes;
	if (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA))
		return;
	mallopt(M_ARENA_MAX, 1);
	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, 1 << 20);
	pthread_setattr_default_np(&attributes);
	pthread_attr_destroy(&attributes);
}
#endif
*/
import "C"
