#include <string.h>

#include "../include/files.h"

typedef struct {
    const char *name, *country;
    long score;
} Player;

static int by_rank(const void *left, const void *right) {
    const Player *a = left, *b = right;
    if (a->score != b->score) return a->score > b->score ? -1 : 1;
    int order = strcmp(a->name, b->name);
    /* qsort need not be stable, so ties go by their place in the file. */
    return order ? order : (a->name > b->name) - (a->name < b->name);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    size_t length, count = 0, room = 0;
    char *text = read_file(argv[1], &length);
    Player *players = NULL;
    while (text && *text) {
        char *name = strsep(&text, ","), *country = strsep(&text, ",");
        char *score = strsep(&text, "\n");
        if (!score) errx(1, "a line lacks a field");
        if (count == room) players = realloc(players, (room = 2 * room + 16) * sizeof *players);
        players[count++] = (Player){name, country, atol(score)};
    }
    qsort(players, count, sizeof *players, by_rank);
    for (size_t rank = 0; rank < count; rank += 1000) {
        Player player = players[rank];
        printf("%zu %s %s %ld\n", rank + 1, player.name, player.country, player.score);
    }
}
