/* A hash table with strings as keys: linear probing, at most half full. Define `Value` first. */
#pragma once
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char *key; /* NULL in a free slot. */
    uint32_t length, hash;
    Value value;
} Entry;

typedef struct {
    Entry *entries;
    size_t capacity, count;
} Table;

static inline void table_grow(Table *table) {
    size_t capacity = table->capacity ? 2 * table->capacity : 64;
    Entry *entries = calloc(capacity, sizeof *entries);
    for (size_t i = 0; i < table->capacity; i++) {
        if (!table->entries[i].key) continue;
        size_t slot = table->entries[i].hash & (capacity - 1);
        while (entries[slot].key) slot = (slot + 1) & (capacity - 1);
        entries[slot] = table->entries[i];
    }
    free(table->entries);
    *table = (Table){entries, capacity, table->count};
}

/* Gives the key's value, which starts as zeros. */
static inline Value *table_at(Table *table, const char *key, size_t length) {
    if (2 * table->count >= table->capacity) table_grow(table);
    uint32_t hash = 2166136261; /* FNV-1a */
    for (size_t i = 0; i < length; i++) hash = (hash ^ (unsigned char)key[i]) * 16777619;
    hash ^= hash >> 16;
    for (size_t slot = hash;; slot++) {
        Entry *entry = &table->entries[slot & (table->capacity - 1)];
        if (!entry->key) {
            *entry = (Entry){.key = strndup(key, length), .length = length, .hash = hash};
            table->count++;
            return &entry->value;
        }
        if (entry->hash == hash && entry->length == length && !memcmp(entry->key, key, length)) {
            return &entry->value;
        }
    }
}

static inline int by_key(const void *a, const void *b) {
    return strcmp(((const Entry *)a)->key, ((const Entry *)b)->key);
}

/* Gives a new array of the table's `count` entries, in order. */
static inline Entry *table_sorted(const Table *table, int (*order)(const void *, const void *)) {
    Entry *sorted = malloc(table->count * sizeof *sorted), *next = sorted;
    for (size_t i = 0; i < table->capacity; i++) {
        if (table->entries[i].key) *next++ = table->entries[i];
    }
    qsort(sorted, table->count, sizeof *sorted, order);
    return sorted;
}
