/* A child process with a pipe to its standard input and one from its standard output. Nothing here calls R. */

#ifndef SKLAR_PROCESS_H
#define SKLAR_PROCESS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct process process;

/* Starts the program words[0], where words is UTF-8 on Windows and ends in NULL. On failure it returns NULL. */
process *process_start(char *const words[]);

/* Reports whether this is the process that started the child, and not a fork of that. */
bool process_is_own(const process *p);

/* Waits up to so many milliseconds, and reports whether a read would begin, or fail, at once. */
bool process_poll(process *p, int milliseconds);

/* These move exactly so many bytes, and fail only if the child has ended. */
bool process_read(process *p, void *space, size_t size);
bool process_write(process *p, const void *data, size_t size);

/* Ends the child and frees p. It returns the exit status, or minus the signal. A fork only lets go of the pipes. */
int process_end(process *p);

/* Tells the system that new memory is about to be filled. */
void process_prepare(void *space, size_t size);

#endif
