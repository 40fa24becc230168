#include <stdio.h>
#include <stdlib.h>

static const long UNREACHED = 1L << 60;

/* A road to a node, or a node in the heap. */
typedef struct {
    long distance, node;
} Step;

typedef struct {
    Step *steps;
    size_t count, room;
} Steps;

static long seed = 42;

static long roll(long sides) {
    seed = seed * 48271 % 2147483647;
    return seed % sides;
}

static void append(Steps *list, Step step) {
    if (list->count == list->room) {
        list->room = list->room ? 2 * list->room : 4;
        list->steps = realloc(list->steps, list->room * sizeof step);
    }
    list->steps[list->count++] = step;
}

static void push(Steps *heap, Step step) {
    append(heap, step);
    size_t i = heap->count - 1;
    for (; i > 0 && heap->steps[(i - 1) / 2].distance > step.distance; i = (i - 1) / 2) {
        heap->steps[i] = heap->steps[(i - 1) / 2];
    }
    heap->steps[i] = step;
}

static Step pop_nearest(Steps *heap) {
    Step *steps = heap->steps, nearest = steps[0], last = steps[--heap->count];
    size_t i = 0;
    for (size_t child; (child = 2 * i + 1) < heap->count; i = child) {
        if (child + 1 < heap->count && steps[child + 1].distance < steps[child].distance) child++;
        if (last.distance <= steps[child].distance) break;
        steps[i] = steps[child];
    }
    steps[i] = last;
    return nearest;
}

static long *distances_from(const Steps *roads, long size, long start) {
    long *distances = malloc(size * sizeof *distances);
    for (long node = 0; node < size; node++) distances[node] = UNREACHED;
    distances[start] = 0;
    Steps heap = {0};
    push(&heap, (Step){0, start});
    while (heap.count) {
        Step here = pop_nearest(&heap);
        if (here.distance > distances[here.node]) continue;
        for (size_t i = 0; i < roads[here.node].count; i++) {
            Step next = roads[here.node].steps[i];
            next.distance += here.distance;
            if (next.distance < distances[next.node]) {
                distances[next.node] = next.distance;
                push(&heap, next);
            }
        }
    }
    free(heap.steps);
    return distances;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]);
    Steps *roads = calloc(size, sizeof *roads);
    for (long node = 0; node < size; node++) {
        for (int i = 0; i < 6; i++) {
            long next = roll(size);
            append(&roads[node], (Step){1 + roll(1000), next});
        }
    }
    for (long start = 0; start < 10; start++) {
        long *distances = distances_from(roads, size, start), reached = 0, total = 0;
        for (long node = 0; node < size; node++) {
            if (distances[node] == UNREACHED) continue;
            reached++;
            total += distances[node];
        }
        printf("%ld reaches %ld, in all %ld\n", start, reached, total);
        free(distances);
    }
}
