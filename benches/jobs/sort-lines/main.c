#include <string.h>

#include "../include/files.h"

static int by_text(const void *a, const void *b) { return strcmp(*(char *const *)a, *(char *const *)b); }

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    size_t length, count = 0, room = 0;
    char *text = read_file(argv[1], &length), **lines = NULL;
    for (char *end; (end = strchr(text, '\n')); text = end + 1) {
        if (count == room) lines = realloc(lines, (room = 2 * room + 16) * sizeof *lines);
        lines[count++] = text;
        *end = 0;
    }
    qsort(lines, count, sizeof *lines, by_text);
    for (size_t i = 0; i < count; i++) puts(lines[i]);
}
