#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

typedef long Value;
#include "../include/files.h"
#include "../include/table.h"

static pcre2_code *compile(const char *pattern) {
    int error;
    PCRE2_SIZE offset;
    pcre2_code *code = pcre2_compile((PCRE2_SPTR)pattern, strlen(pattern), 0, &error, &offset, NULL);
    if (!code || pcre2_jit_compile(code, PCRE2_JIT_COMPLETE)) errx(1, "cannot compile %s", pattern);
    return code;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    pcre2_code *request = compile("\\[(\\w+)\\] (GET|POST|DELETE) (\\S+) answered (\\d+) in (\\d+)ms");
    pcre2_code *login = compile("login failed for (\\w+) from (\\d+\\.\\d+\\.\\d+\\.\\d+)");
    pcre2_match_data *match = pcre2_match_data_create(6, NULL);
    const PCRE2_SIZE *ends = pcre2_get_ovector_pointer(match); /* Group n starts at ends[2 * n]. */
    FILE *file = open_file(argv[1]);
    char *line = NULL;
    size_t capacity = 0;
    Table waited = {0}, failures = {0};
    long errors = 0;
    for (ssize_t length; (length = getline(&line, &capacity, file)) > 0;) {
        if (pcre2_match(request, (PCRE2_SPTR)line, length, 0, 0, match, NULL) > 0) {
            *table_at(&waited, line + ends[2], ends[3] - ends[2]) += atol(line + ends[10]);
            errors += atol(line + ends[8]) >= 400;
        } else if (pcre2_match(login, (PCRE2_SPTR)line, length, 0, 0, match, NULL) > 0) {
            ++*table_at(&failures, line + ends[4], ends[5] - ends[4]);
        }
    }
    printf("%ld errors, failed logins from %zu addresses\n", errors, failures.count);
    Entry *sorted = table_sorted(&waited, by_key);
    for (size_t i = 0; i < waited.count; i++) printf("%s %ld ms\n", sorted[i].key, sorted[i].value);
}
