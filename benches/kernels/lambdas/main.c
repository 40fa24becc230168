#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>

enum { COUNT = 20000 };

static int compare_masked(const void *a, const void *b, void *context) {
    long mask = *(long *)context;
    return (*(const long *)a ^ mask) - (*(const long *)b ^ mask);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), checksum = 0;
    static long values[COUNT], scaled[COUNT], kept[COUNT];
    for (long n = 0; n < COUNT; n++) values[n] = n * n % 10007;
    for (long pass = 1; pass <= size; pass++) {
        long factor = pass % 1000 + 2, ceiling = 2000 + pass % 500, mask = pass % 256, count = 0;
        for (long n = 0; n < COUNT; n++) scaled[n] = (values[n] * factor + pass) % 65521;
        for (long n = 0; n < COUNT; n++) {
            if (scaled[n] < ceiling) kept[count++] = scaled[n];
        }
        qsort_r(kept, count, sizeof *kept, compare_masked, &mask);
        for (long n = 0; n < count; n++) checksum = (checksum * 31 + kept[n]) % 1000003;
    }
    printf("%ld\n", checksum);
}
