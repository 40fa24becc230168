/* A table of counts, and its ten highest. */
#pragma once
#include <stdio.h>

typedef long Value;
#include "table.h"

static inline int by_falling_count(const void *a, const void *b) {
    long left = ((const Entry *)a)->value, right = ((const Entry *)b)->value;
    return left != right ? (left > right ? -1 : 1) : by_key(a, b);
}

static inline void print_top(const Table *counts) {
    Entry *sorted = table_sorted(counts, by_falling_count);
    for (size_t i = 0; i < 10 && i < counts->count; i++) {
        printf("%ld %s\n", sorted[i].value, sorted[i].key);
    }
    free(sorted);
}
