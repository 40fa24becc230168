#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CUSTOMERS = 3000 };

/* Open addressing with linear probing, at most half full. A hash of 0 marks a free slot. */
typedef struct {
    uint64_t hash;
    union {
        long number;
        const char *text;
    };
    long value;
} Entry;

typedef struct {
    Entry *entries;
    size_t capacity, length;
} Map;

static void make_room(Map *map) {
    size_t capacity = map->capacity ? 2 * map->capacity : 16;
    Entry *entries = calloc(capacity, sizeof *entries);
    for (size_t i = 0; i < map->capacity; i++) {
        if (!map->entries[i].hash) continue;
        size_t slot = map->entries[i].hash & (capacity - 1);
        while (entries[slot].hash) slot = (slot + 1) & (capacity - 1);
        entries[slot] = map->entries[i];
    }
    free(map->entries);
    *map = (Map){entries, capacity, map->length};
}

static uint64_t mix(uint64_t bits) {
    bits *= 0x9e3779b97f4a7c15;
    return (bits ^ bits >> 32) | 1ull << 63;
}

static long *value_of_number(Map *map, long key) {
    if (2 * map->length >= map->capacity) make_room(map);
    uint64_t hash = mix(key);
    for (size_t slot = hash;; slot++) {
        Entry *entry = &map->entries[slot & (map->capacity - 1)];
        if (!entry->hash) {
            *entry = (Entry){.hash = hash, .number = key};
            map->length++;
        }
        if (entry->number == key) return &entry->value;
    }
}

static long *value_of_text(Map *map, const char *key) {
    if (2 * map->length >= map->capacity) make_room(map);
    uint64_t hash = 0xcbf29ce484222325;
    for (const char *byte = key; *byte; byte++) hash = (hash ^ *byte) * 0x100000001b3;
    hash = mix(hash);
    for (size_t slot = hash;; slot++) {
        Entry *entry = &map->entries[slot & (map->capacity - 1)];
        if (!entry->hash) {
            *entry = (Entry){.hash = hash, .text = key};
            map->length++;
        }
        if (entry->hash == hash && strcmp(entry->text, key) == 0) return &entry->value;
    }
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), seed = 1, checksum = 0;
    static char customers[CUSTOMERS][24];
    for (long n = 0; n < CUSTOMERS; n++) sprintf(customers[n], "customer-%ld", n * 7919);
    Map sold = {0}, spent = {0};
    for (long i = 0; i < size; i++) {
        seed = seed * 48271 % 2147483647;
        *value_of_number(&sold, seed % 5003 * 1009) += 1;
        *value_of_text(&spent, customers[seed % CUSTOMERS]) += i % 100;
    }

    for (Entry *entry = sold.entries; entry < sold.entries + sold.capacity; entry++) {
        if (entry->hash) checksum += entry->number % 1000 * entry->value;
    }
    for (Entry *entry = spent.entries; entry < spent.entries + spent.capacity; entry++) {
        if (entry->hash) checksum += strlen(entry->text) * entry->value;
    }
    printf("%zu %zu %ld\n", sold.length, spent.length, checksum);
}
