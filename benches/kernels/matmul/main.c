#include <stdio.h>
#include <stdlib.h>

static void multiply(long n, double a[restrict n][n], double b[restrict n][n],
                     double product[restrict n][n]) {
    for (long i = 0; i < n; i++) {
        for (long k = 0; k < n; k++) {
            double factor = a[i][k];
            for (long j = 0; j < n; j++) product[i][j] += factor * b[k][j];
        }
    }
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]);
    double (*left)[size] = calloc(size, sizeof *left);
    double (*right)[size] = calloc(size, sizeof *right);
    double (*product)[size] = calloc(size, sizeof *product);
    for (long i = 0; i < size; i++) {
        for (long j = 0; j < size; j++) {
            left[i][j] = (i * j % 17) / 7.0;
            right[i][j] = ((i + 2 * j) % 13) / 3.0;
        }
    }
    multiply(size, left, right, product);
    double total = 0;
    for (long i = 0; i < size; i++) {
        for (long j = 0; j < size; j++) total += product[i][j];
    }
    printf("%f\n", total / size / size);
}
