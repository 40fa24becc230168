#include <stdio.h>
#include <stdlib.h>

enum { LENGTH = 10000 };

static void blend(double *target, const double *source, size_t length, double weight) {
    for (size_t i = 0; i < length; i++) target[i] = target[i] * (1 - weight) + source[i] * weight;
}

static void add(long *target, const long *source, size_t length) {
    for (size_t i = 0; i < length; i++) target[i] += source[i];
}

static long sum(const long *numbers, size_t length) {
    long total = 0;
    for (size_t i = 0; i < length; i++) total += numbers[i];
    return total;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long rounds = atol(argv[1]), checksum = 0;
    double *signal = malloc(LENGTH * sizeof *signal), *smooth = calloc(LENGTH, sizeof *smooth);
    long *deliveries = malloc(LENGTH * sizeof *deliveries), *stock = calloc(LENGTH, sizeof *stock);
    for (long i = 0; i < LENGTH; i++) {
        signal[i] = i % 101 / 4.0;
        deliveries[i] = i * 7 % 13;
    }
    for (long round = 0; round < rounds; round++) {
        blend(smooth, signal, LENGTH, 1.0 / (round + 2));
        add(stock, deliveries, LENGTH);
        checksum += sum(stock, LENGTH) % 1000;
    }
    double total = 0;
    for (long i = 0; i < LENGTH; i++) total += smooth[i];
    printf("%ld %.3f\n", checksum, total);
}
