typedef struct {
    double low, high, sum;
    long count;
} Value;
#include "../include/files.h"
#include "../include/table.h"

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    FILE *file = open_file(argv[1]);
    char *line = NULL;
    size_t capacity = 0;
    Table stations = {0};
    for (ssize_t length; (length = getline(&line, &capacity, file)) > 0;) {
        char *separator = memchr(line, ';', length);
        if (!separator) errx(1, "a line has no `;`");
        double value = strtod(separator + 1, NULL);
        Value *station = table_at(&stations, line, separator - line);
        if (station->count++ == 0) station->low = station->high = value;
        if (value < station->low) station->low = value;
        if (value > station->high) station->high = value;
        station->sum += value;
    }
    Entry *sorted = table_sorted(&stations, by_key);
    for (size_t i = 0; i < stations.count; i++) {
        Value it = sorted[i].value;
        printf("%s %.1f %.3f %.1f\n", sorted[i].key, it.low, it.sum / it.count, it.high);
    }
}
