#include "../include/files.h"
#include "../include/top.h"

enum { K = 8 };

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    size_t size, length = 0;
    char *genome = read_file(argv[1], &size);
    for (char *line = genome, *end; (end = strchr(line, '\n')); line = end + 1) {
        if (*line == '>') continue;
        memmove(genome + length, line, end - line);
        length += end - line;
    }
    Table counts = {0};
    for (size_t i = 0; i + K <= length; i++) ++*table_at(&counts, genome + i, K);
    printf("%zu different\n", counts.count);
    print_top(&counts);
}
