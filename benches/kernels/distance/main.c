#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long min(long a, long b) { return a < b ? a : b; }

static char *strand(long length, long seed) {
    char *text = calloc(length + 1, 1);
    for (long i = 0; i < length; i++) {
        seed = seed * 48271 % 2147483647;
        text[i] = "ACGT"[seed % 4];
    }
    return text;
}

static long distance(const char *a, const char *b) {
    long rows = strlen(a), columns = strlen(b);
    long *previous = calloc(columns + 1, sizeof(long));
    long *current = calloc(columns + 1, sizeof(long));
    for (long j = 0; j <= columns; j++) previous[j] = j;
    for (long i = 1; i <= rows; i++) {
        current[0] = i;
        for (long j = 1; j <= columns; j++) {
            long cost = a[i - 1] == b[j - 1] ? 0 : 1;
            current[j] = min(min(previous[j] + 1, current[j - 1] + 1), previous[j - 1] + cost);
        }
        long *spare = previous;
        previous = current;
        current = spare;
    }
    long result = previous[columns];
    free(previous);
    free(current);
    return result;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]);
    printf("%ld\n", distance(strand(size, 1), strand(size, 7)));
}
