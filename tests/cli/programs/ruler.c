/* Finds a Golomb ruler of m marks and length L, for the problem that `cpro1 init` writes. */
#include <stdio.h>
#include <stdlib.h>

static int m, length, marks[64];

static int extend(int count, unsigned long long distances) {
    if (count == m) return 1;
    for (marks[count] = marks[count - 1] + 1; marks[count] <= length; marks[count]++) {
        unsigned long long added = 0;
        for (int at = 0; at < count; at++) added |= 1ull << (marks[count] - marks[at]);
        if (!(added & distances) && extend(count + 1, distances | added)) return 1;
    }
    return 0;
}

int main(int argc, char **argv) {
    m = atoi(argv[1]);
    length = atoi(argv[2]);
    if (length > 63 || !extend(1, 0)) return 0;
    for (int at = 0; at < m; at++) printf("%d%c", marks[at], at + 1 < m ? ' ' : '\n');
}
