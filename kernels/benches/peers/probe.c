/* Preloaded into a peer program, which reports no count of its moves and buffers its lines. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static volatile unsigned long long draws;

/* The C library's rand() is random() too, so the peer sees the same numbers at the same cost. */
int rand(void) {
    draws++;
    return (int)random();
}

__attribute__((destructor)) static void tell(void) {
    dprintf(STDERR_FILENO, "draws %llu\n", draws);
}

static void tell_and_leave(int signal_number) {
    tell();
    _exit(signal_number);
}

__attribute__((constructor)) static void start(void) {
    setvbuf(stdout, NULL, _IOLBF, 0);
    const char *seconds = getenv("PROBE_SECONDS");
    if (seconds) {
        signal(SIGALRM, tell_and_leave);
        alarm((unsigned)atoi(seconds));
    }
}
