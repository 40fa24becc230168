#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), total = 0;
    for (long pass = 0; pass < size; pass++) {
        long limit = 1000000 + pass;
        bool *composite = calloc(limit, sizeof(bool));
        for (long n = 2; n < limit; n++) {
            if (composite[n]) continue;
            total++;
            for (long multiple = n * n; multiple < limit; multiple += n) composite[multiple] = true;
        }
        free(composite);
    }
    printf("%ld\n", total);
}
