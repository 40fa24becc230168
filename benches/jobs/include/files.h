/* Reading files, for the twins in C. A failure ends the program. */
#pragma once
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static inline FILE *open_file(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) err(1, "%s", path);
    return file;
}

/* Gives the whole file, with a zero byte after it. */
static inline char *read_file(const char *path, size_t *length) {
    FILE *file = open_file(path);
    struct stat status;
    if (fstat(fileno(file), &status)) err(1, "%s", path);
    char *text = malloc(status.st_size + 1);
    *length = fread(text, 1, status.st_size, file);
    text[*length] = 0;
    fclose(file);
    return text;
}
