#include <stdio.h>
#include <stdlib.h>

static long escape_time(double real, double imaginary, long limit) {
    double x = 0, y = 0;
    long steps = 0;
    while (steps < limit && x * x + y * y <= 4) {
        double next = x * x - y * y + real;
        y = 2 * x * y + imaginary;
        x = next;
        steps++;
    }
    return steps;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), inside = 0, work = 0;
    for (long row = 0; row < size; row++) {
        for (long column = 0; column < size; column++) {
            long taken = escape_time(3.0 * column / size - 2, 3.0 * row / size - 1.5, 200);
            if (taken == 200) inside++;
            work += taken;
        }
    }
    printf("%ld %ld\n", inside, work);
}
