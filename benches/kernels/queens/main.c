#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static long place(long row, long n, bool *columns, bool *rising, bool *falling) {
    if (row == n) return 1;
    long found = 0;
    for (long column = 0; column < n; column++) {
        long up = row + column, down = row - column + n;
        if (columns[column] || rising[up] || falling[down]) continue;
        columns[column] = rising[up] = falling[down] = true;
        found += place(row + 1, n, columns, rising, falling);
        columns[column] = rising[up] = falling[down] = false;
    }
    return found;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]);
    bool *columns = calloc(size, sizeof(bool));
    bool *rising = calloc(2 * size, sizeof(bool));
    bool *falling = calloc(2 * size, sizeof(bool));
    printf("%ld\n", place(0, size, columns, rising, falling));
}
