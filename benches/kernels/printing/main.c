#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), total = 0;
    const char *states[] = {"ok", "late", "failed"};
    setvbuf(stdout, malloc(65536), _IOFBF, 65536);
    for (long job = 1; job <= size; job++) {
        long cost = job * 37 % 1009;
        total += cost;
        printf("job %ld: %s, cost %ld\n", job, states[job % 3], cost);
        if (job % 10 == 0) printf("%f\n", total / 8.0);
    }
}
