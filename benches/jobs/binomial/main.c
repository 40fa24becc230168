#include <stdio.h>
#include <stdlib.h>

static long choose(long n, long k) {
    if (k == 0 || k == n) return 1;
    return choose(n - 1, k - 1) + choose(n - 1, k);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]);
    for (long k = 0; k <= size; k++) printf("%ld\n", choose(size, k));
}
