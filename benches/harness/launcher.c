/* Usage: launcher REPORT PROGRAM [ARGUMENT...]
 *
 * Runs a program and writes "NANOSECONDS PEAK_BYTES" to the file REPORT.
 *
 * Linux starts a child's peak memory at what it inherited from its parent, even across exec. So the
 * parent must be tiny, which Python is not. This also keeps Python's delays out of the time. */
#include <err.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static long nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

int main(int argc, char **argv) {
    if (argc < 3) errx(2, "usage: launcher REPORT PROGRAM [ARGUMENT...]");
    long start = nanoseconds();
    pid_t child = fork();
    if (child < 0) err(1, "fork");
    if (child == 0) {
        execv(argv[2], argv + 2);
        err(127, "%s", argv[2]);
    }
    int status;
    struct rusage usage;
    if (wait4(child, &status, 0, &usage) < 0) err(1, "wait4");
    long elapsed = nanoseconds() - start;

    FILE *report = fopen(argv[1], "w");
    if (!report) err(1, "%s", argv[1]);
    fprintf(report, "%ld %ld\n", elapsed, usage.ru_maxrss * 1024);
    if (fclose(report)) err(1, "%s", argv[1]);
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}
