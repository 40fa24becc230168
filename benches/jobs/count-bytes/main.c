#include "../include/files.h"

static long count_between(const unsigned char *text, size_t length, int low, int high) {
    long count = 0;
    for (size_t i = 0; i < length; i++) count += text[i] >= low && text[i] <= high;
    return count;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    size_t length;
    const unsigned char *text = (unsigned char *)read_file(argv[1], &length);
    long newlines = 0, checksum = 0;
    for (size_t i = 0; i < length; i++) newlines += text[i] == '\n';
    for (size_t i = 0; i < length; i++) checksum += text[i];
    printf("%ld lines, checksum %ld\n", newlines, checksum);
    printf("%ld digits\n", count_between(text, length, '0', '9'));
    printf("%ld capitals\n", count_between(text, length, 'A', 'Z'));
    printf("%ld small letters\n", count_between(text, length, 'a', 'z'));
}
