#include <stdio.h>
#include <stdlib.h>

typedef struct Node {
    struct Node *left, *right;
} Node;

static Node *grow(int depth) {
    Node *node = malloc(sizeof *node);
    node->left = depth ? grow(depth - 1) : NULL;
    node->right = depth ? grow(depth - 1) : NULL;
    return node;
}

static long count(const Node *node) { return node->left ? 1 + count(node->left) + count(node->right) : 1; }

static void drop(Node *node) {
    if (node->left) {
        drop(node->left);
        drop(node->right);
    }
    free(node);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    int size = atoi(argv[1]);
    Node *kept = grow(size);
    for (int depth = 4; depth <= size; depth += 4) {
        long trees = 1L << (size - depth + 4), nodes = 0;
        for (long i = 0; i < trees; i++) {
            Node *tree = grow(depth);
            nodes += count(tree);
            drop(tree);
        }
        printf("%ld trees of depth %d: %ld nodes\n", trees, depth, nodes);
    }
    printf("kept: %ld nodes\n", count(kept));
}
