#include <stdio.h>
#include <stdlib.h>

static long landed[3];

static void move(long discs, long source, long target, long spare) {
    if (discs == 0) return;
    move(discs - 1, source, spare, target);
    landed[target]++;
    move(discs - 1, spare, target, source);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    move(atol(argv[1]), 0, 2, 1);
    printf("%ld %ld %ld\n", landed[0], landed[1], landed[2]);
}
