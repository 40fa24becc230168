#include <stdio.h>
#include <stdlib.h>

enum { MODULUS = 1000003 };

typedef struct Node {
    enum { NUMBER, VARIABLE, ADD, MULTIPLY, NEGATE, IF_EVEN } kind;
    union {
        long value;
        struct Node *operands[3];
    };
} Node;

static long seed = 42;

static long roll(long sides) {
    seed = seed * 48271 % 2147483647;
    return seed % sides;
}

static Node *build(int depth) {
    Node *node = malloc(sizeof *node);
    if (depth == 0) {
        node->kind = roll(2) == 0 ? NUMBER : VARIABLE;
        node->value = roll(node->kind == NUMBER ? 100 : 3);
        return node;
    }
    long kind = roll(8);
    node->kind = kind < 3 ? ADD : kind < 6 ? MULTIPLY : kind < 7 ? NEGATE : IF_EVEN;
    int count = node->kind == NEGATE ? 1 : node->kind == IF_EVEN ? 3 : 2;
    for (int i = 0; i < count; i++) node->operands[i] = build(depth - 1);
    return node;
}

static long evaluate(const Node *node, const long *variables) {
    Node *const *of = node->operands;
    switch (node->kind) {
    case NUMBER: return node->value;
    case VARIABLE: return variables[node->value];
    case ADD: return (evaluate(of[0], variables) + evaluate(of[1], variables)) % MODULUS;
    case MULTIPLY: return evaluate(of[0], variables) * evaluate(of[1], variables) % MODULUS;
    case NEGATE: return MODULUS - evaluate(of[0], variables);
    default: return evaluate(evaluate(of[0], variables) % 2 == 0 ? of[1] : of[2], variables);
    }
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), total = 0;
    Node *formula = build(10);
    for (long x = 0; x < size; x++) total += evaluate(formula, (long[]){x, x % 7, size - x});
    printf("%ld\n", total);
}
