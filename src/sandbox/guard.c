/* Linked into every program. It helps to explain failures and enforces nothing. */
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

/* A program that is stopped, or crashes, keeps the lines that it has printed. */
__attribute__((constructor)) static void cpro1_keep_lines(void) {
    static char buffer[1 << 16];
    setvbuf(stdout, buffer, _IOLBF, sizeof buffer);
}

/* Most programs crash after a failed allocation, and the real cause would be lost. */
static void report(int failed) {
    static const char line[] = "cpro1: an allocation failed\n";
    if (failed) (void)!write(2, line, sizeof line - 1);
}

#define WRAP(type, name, parameters, arguments, failed) \
    type __real_##name parameters;                      \
    type __wrap_##name parameters {                     \
        type result = __real_##name arguments;          \
        report(failed);                                 \
        return result;                                  \
    }

WRAP(void *, malloc, (size_t size), (size), !result && size)
WRAP(void *, calloc, (size_t count, size_t size), (count, size), !result && count && size)
WRAP(void *, realloc, (void *old, size_t size), (old, size), !result && size)
WRAP(void *, aligned_alloc, (size_t step, size_t size), (step, size), !result && size)
WRAP(int, posix_memalign, (void **to, size_t step, size_t size), (to, step, size), result)
WRAP(void *, mmap, (void *at, size_t size, int use, int flags, int file, off_t from),
     (at, size, use, flags, file, from), result == MAP_FAILED && file < 0 && !(flags & MAP_HUGETLB))
