#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RECORDS = 5000, LONGEST_RECORD = 40 };

typedef struct {
    const char *start;
    size_t length;
} Slice;

static long split(Slice text, char separator, Slice *pieces) {
    const char *start = text.start, *end = start + text.length, *found;
    long count = 0;
    while ((found = memchr(start, separator, end - start))) {
        pieces[count++] = (Slice){start, found - start};
        start = found + 1;
    }
    pieces[count++] = (Slice){start, end - start};
    return count;
}

static bool starts_with(Slice text, Slice prefix) {
    return text.length >= prefix.length && memcmp(text.start, prefix.start, prefix.length) == 0;
}

static bool equals(Slice a, Slice b) { return a.length == b.length && starts_with(a, b); }

static Slice slice(const char *text) { return (Slice){text, strlen(text)}; }

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), seed = 1, matched = 0, total = 0;
    const char *methods[] = {"GET", "POST", "PUT", "DELETE"};
    const char *folders[] = {"/api/", "/static/", "/users/"};
    static char text[RECORDS * LONGEST_RECORD];
    char *end = text;
    for (long i = 0; i < RECORDS; i++) {
        seed = seed * 48271 % 2147483647;
        end += sprintf(end, "%s%s,%s%ld,%ld,%ld", i ? "\n" : "", methods[seed % 4], folders[seed % 3],
                       seed % 1000, 200 + seed % 301, seed % 99991);
    }

    static Slice lines[RECORDS];
    for (long query = 0; query < size; query++) {
        Slice method = slice(methods[query % 4]), folder = slice(folders[query % 3]);
        long count = split((Slice){text, end - text}, '\n', lines);
        for (long i = 0; i < count; i++) {
            Slice fields[4];
            split(lines[i], ',', fields);
            long code = strtol(fields[2].start, NULL, 10);
            long bytes = strtol(fields[3].start, NULL, 10);
            if (equals(fields[0], method) && starts_with(fields[1], folder)) matched++;
            if (code < 200 + query % 300) total += bytes;
        }
    }
    printf("%ld %ld\n", matched, total);
}
