#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 300 };

typedef struct {
    long row, column, steps;
} Visit;

typedef struct {
    long reached, depth;
} Result;

static const long moves[4][2] = {{0, 1}, {1, 0}, {0, -1}, {-1, 0}};

static Result explore(bool walls[SIDE][SIDE], long start_row, long start_column) {
    bool seen[SIDE][SIDE];
    memcpy(seen, walls, sizeof seen);
    seen[start_row][start_column] = true;
    Visit *queue = malloc(SIDE * SIDE * sizeof *queue);
    long length = 0, farthest = 0;
    queue[length++] = (Visit){start_row, start_column, 0};
    for (long head = 0; head < length; head++) {
        Visit visit = queue[head];
        farthest = visit.steps;
        for (long move = 0; move < 4; move++) {
            long y = visit.row + moves[move][0], x = visit.column + moves[move][1];
            if (y < 0 || y >= SIDE || x < 0 || x >= SIDE || seen[y][x]) continue;
            seen[y][x] = true;
            queue[length++] = (Visit){y, x, visit.steps + 1};
        }
    }
    free(queue);
    return (Result){length, farthest};
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), seed = 1, total_reached = 0, total_depth = 0;
    static bool grid[SIDE][SIDE];
    for (long i = 0; i < SIDE; i++) {
        for (long j = 0; j < SIDE; j++) {
            seed = seed * 48271 % 2147483647;
            grid[i][j] = seed % 100 < 25;
        }
    }
    for (long search = 0; search < size; search++) {
        Result result = explore(grid, search * 7 % SIDE, search * 13 % SIDE);
        total_reached += result.reached;
        total_depth += result.depth;
    }
    printf("%ld %ld\n", total_reached, total_depth);
}
