#include "../include/files.h"
#include "../include/top.h"

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    FILE *file = open_file(argv[1]);
    char *line = NULL;
    size_t capacity = 0;
    Table requests = {0}, sent = {0};
    long errors = 0;
    while (getline(&line, &capacity, file) > 0) {
        char *fields[11] = {line};
        for (int i = 1; i < 11; i++) {
            char *space = strchr(fields[i - 1], ' ');
            if (!space) errx(1, "a line lacks a field");
            fields[i] = space + 1;
        }
        ++*table_at(&requests, fields[0], fields[1] - fields[0] - 1);
        *table_at(&sent, fields[6], fields[7] - fields[6] - 1) += atol(fields[9]);
        errors += atol(fields[8]) >= 400;
    }
    printf("%zu clients, %zu paths, %ld errors\n", requests.count, sent.count, errors);
    print_top(&requests);
    print_top(&sent);
}
