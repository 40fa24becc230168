#include <stdio.h>
#include <stdlib.h>

static void swap(long *items, long i, long j) {
    long held = items[i];
    items[i] = items[j];
    items[j] = held;
}

static void quicksort(long *items, long low, long high) {
    if (low >= high) return;
    long pivot = items[(low + high) / 2], i = low, j = high;
    while (i <= j) {
        while (items[i] < pivot) i++;
        while (items[j] > pivot) j--;
        if (i <= j) swap(items, i++, j--);
    }
    quicksort(items, low, j);
    quicksort(items, i, high);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), seed = 1, checksum = 0;
    long *values = malloc(size * sizeof *values);
    for (long n = 0; n < size; n++) values[n] = seed = seed * 48271 % 2147483647;
    quicksort(values, 0, size - 1);
    for (long n = 0; n < size; n++) checksum = (checksum * 31 + values[n]) % 1000000007;
    printf("%ld\n", checksum);
}
