#include <stdio.h>
#include <stdlib.h>

static long chain_length(long n) {
    long steps = 0;
    for (; n != 1; steps++) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
    return steps;
}

static long digit_sum(long n) {
    long sum = 0;
    for (; n > 0; n /= 10) sum += n % 10;
    return sum;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), longest = 0, digits = 0;
    for (long start = 1; start <= size; start++) {
        long length = chain_length(start);
        if (length > longest) longest = length;
        for (long factor = 1; factor <= 10; factor++) digits += digit_sum(start * factor);
    }
    printf("%ld %ld\n", longest, digits);
}
