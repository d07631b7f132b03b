#define _DEFAULT_SOURCE

#include "process.h"

#ifndef _WIN32

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

struct process {
    pid_t child, owner;
    int input, output;
};

/* No other child may inherit a pipe, or this one would not see its end. */
static bool open_pipe(int ends[2]) {
    return pipe(ends) == 0 && fcntl(ends[0], F_SETFD, FD_CLOEXEC) == 0 && fcntl(ends[1], F_SETFD, FD_CLOEXEC) == 0;
}

/* In a group of its own, the child is reached by no Ctrl-C but the one that is passed on to it. */
static bool spawn(pid_t *child, char *const words[], int input, int output) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    int failure = posix_spawn(child, words[0], &actions, &attributes, words, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return failure == 0;
}

process *process_start(char *const words[]) {
    int to[2] = {-1, -1}, from[2] = {-1, -1};
    process *p = malloc(sizeof *p);
    bool started = p && open_pipe(to) && open_pipe(from) && spawn(&p->child, words, to[0], from[1]);
    close(to[0]);
    close(from[1]);
    if (!started) {
        close(to[1]);
        close(from[0]);
        free(p);
        return NULL;
    }
    p->owner = getpid();
    p->input = to[1];
    p->output = from[0];
    return p;
}

bool process_is_own(const process *p) { return p->owner == getpid(); }

bool process_poll(process *p, int milliseconds) {
    struct pollfd watched = {.fd = p->output, .events = POLLIN};
    return poll(&watched, 1, milliseconds) > 0;
}

/* macOS refuses to move 2 GB in one call. */
static size_t bounded(size_t size) { return size < 1 << 30 ? size : 1 << 30; }

bool process_read(process *p, void *space, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t count = read(p->output, (char *)space + done, bounded(size - done));
        if (count == 0 || (count < 0 && errno != EINTR)) return false;
        if (count > 0) done += count;
    }
    return true;
}

/* R's handler of SIGPIPE would jump out of the write. */
bool process_write(process *p, const void *data, size_t size) {
    struct sigaction ignore = {.sa_handler = SIG_IGN}, before;
    sigaction(SIGPIPE, &ignore, &before);
    size_t done = 0;
    while (done < size) {
        ssize_t count = write(p->input, (const char *)data + done, bounded(size - done));
        if (count < 0 && errno != EINTR) break;
        if (count > 0) done += count;
    }
    sigaction(SIGPIPE, &before, NULL);
    return done == size;
}

/* A fork of R may keep the child's input open, so the child is also asked to end, and at last made to. */
static int reap(pid_t child) {
    const int ask = 20, force = 600; /* in steps of 5 ms */
    int status = 0;
    for (int step = 0; waitpid(child, &status, WNOHANG) == 0; step++) {
        if (step == ask || step == force) kill(child, step == ask ? SIGTERM : SIGKILL);
        poll(NULL, 0, 5);
    }
    return WIFSIGNALED(status) ? -WTERMSIG(status) : WEXITSTATUS(status);
}

int process_end(process *p) {
    close(p->input);
    close(p->output);
    int status = process_is_own(p) ? reap(p->child) : 0;
    free(p);
    return status;
}

/* Faults on small pages would cost more than sampling the rows. */
void process_prepare(void *space, size_t size) {
#ifdef MADV_HUGEPAGE
    size_t page = sysconf(_SC_PAGESIZE), lead = -(uintptr_t)space % page;
    if (size >= 4 << 20) madvise((char *)space + lead, (size - lead) / page * page, MADV_HUGEPAGE);
#else
    (void)space;
    (void)size;
#endif
}

#endif
