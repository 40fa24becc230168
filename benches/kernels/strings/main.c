#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char *bytes;
    long length, capacity;
} Text;

static inline void append(Text *text, const char *piece) {
    long length = strlen(piece);
    if (text->length + length > text->capacity) {
        text->capacity = 2 * (text->length + length);
        text->bytes = realloc(text->bytes, text->capacity);
    }
    memcpy(text->bytes + text->length, piece, length);
    text->length += length;
}

static void append_number(Text *text, unsigned long number) {
    char digits[21], *start = digits + 20;
    *start = '\0';
    do *--start = '0' + number % 10;
    while (number /= 10);
    append(text, start);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), checksum = 0;
    const char *names[] = {"alpha", "beta", "gamma", "delta", "epsilon"};
    Text page = {0};
    for (long number = 0; number < size; number++) {
        page.length = 0;
        for (long i = 0; i < 1000; i++) {
            const char *name = names[(number + i) % 5];
            append(&page, "<");
            append(&page, name);
            append(&page, ">");
            append_number(&page, number * i);
            append(&page, "</");
            append(&page, name);
            append(&page, ">");
            append(&page, i % 4 == 3 ? "\n" : ", ");
        }
        checksum = (checksum * 31 + page.length + page.bytes[number % page.length]) % 1000000007;
    }
    fwrite(page.bytes, 1, page.length, stdout);
    printf("%ld\n", checksum);
}
