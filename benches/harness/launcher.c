/* Usage: launcher REPORT LIMIT PROGRAM [ARGUMENT...]
 *
 * Runs a program and writes "WALL_NANOSECONDS PROCESSOR_NANOSECONDS PEAK_BYTES" to the file REPORT.
 * Unless LIMIT is 0, the program is killed after that many seconds of processor time.
 *
 * Linux starts a child's peak memory at what it inherited from its parent, even across exec. So the
 * parent must be tiny, which Python is not. This also keeps Python's delays out of the time. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static long nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

static long in_nanoseconds(struct timeval time) { return time.tv_sec * 1000000000 + time.tv_usec * 1000; }

int main(int argc, char **argv) {
    if (argc < 4) errx(2, "usage: launcher REPORT LIMIT PROGRAM [ARGUMENT...]");
    rlim_t limit = atol(argv[2]);
    long start = nanoseconds();
    pid_t child = fork();
    if (child < 0) err(1, "fork");
    if (child == 0) {
        if (limit && setrlimit(RLIMIT_CPU, &(struct rlimit){limit, limit})) err(127, "setrlimit");
        execv(argv[3], argv + 3);
        err(127, "%s", argv[3]);
    }
    int status;
    struct rusage usage;
    if (wait4(child, &status, 0, &usage) < 0) err(1, "wait4");
    long elapsed = nanoseconds() - start;
    long busy = in_nanoseconds(usage.ru_utime) + in_nanoseconds(usage.ru_stime);

    FILE *report = fopen(argv[1], "w");
    if (!report) err(1, "%s", argv[1]);
    fprintf(report, "%ld %ld %ld\n", elapsed, busy, usage.ru_maxrss * 1024);
    if (fclose(report)) err(1, "%s", argv[1]);
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}
