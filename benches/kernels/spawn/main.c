#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    char bytes[256];
    long length;
} Captured;

/* Runs a program, collects its stdout and stderr in `streams`, and returns its status. */
static int capture(char **words, Captured streams[2]) {
    int pipes[2][2];
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < 2; i++) {
        if (pipe2(pipes[i], O_CLOEXEC)) err(1, "pipe");
        posix_spawn_file_actions_adddup2(&actions, pipes[i][1], STDOUT_FILENO + i);
    }
    pid_t child;
    if (posix_spawnp(&child, words[0], &actions, NULL, words, environ)) errx(1, "cannot run %s", words[0]);
    posix_spawn_file_actions_destroy(&actions);
    for (int i = 0; i < 2; i++) close(pipes[i][1]);

    struct pollfd readers[2] = {{.fd = pipes[0][0], .events = POLLIN}, {.fd = pipes[1][0], .events = POLLIN}};
    while (readers[0].fd >= 0 || readers[1].fd >= 0) {
        poll(readers, 2, -1);
        for (int i = 0; i < 2; i++) {
            if (!readers[i].revents) continue;
            Captured *stream = &streams[i];
            long room = sizeof stream->bytes - 1 - stream->length;
            long count = read(readers[i].fd, stream->bytes + stream->length, room);
            if (count > 0) {
                stream->length += count;
            } else {
                close(readers[i].fd);
                readers[i].fd = -1;
            }
        }
    }
    int status;
    waitpid(child, &status, 0);
    return WEXITSTATUS(status);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), total = 0;
    for (long i = 0; i < size; i++) {
        char path[40];
        sprintf(path, "reports/%ld.txt", i);
        Captured streams[2] = {0};
        int code = capture((char *[]){"basename", path, ".txt", NULL}, streams);
        total += atol(streams[0].bytes) + streams[1].length + code;
    }
    printf("%ld\n", total);
}
