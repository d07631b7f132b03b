#include "process.h"

#ifdef _WIN32

#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

enum { PIPE_BYTES = 1 << 20, LINE_LENGTH = 32768 };

struct process {
    HANDLE child, input, output;
};

/* The words are a path and flags with numbers, so none holds a quote or ends in a backslash. */
static bool join(char *const words[], wchar_t line[LINE_LENGTH]) {
    char text[LINE_LENGTH];
    int used = 0;
    for (; *words; words++) {
        int count = snprintf(text + used, LINE_LENGTH - used, "\"%s\" ", *words);
        if (count < 0 || (used += count) >= LINE_LENGTH) return false;
    }
    return MultiByteToWideChar(CP_UTF8, 0, text, -1, line, LINE_LENGTH) > 0;
}

static bool inheritable(HANDLE h) { return SetHandleInformation(h, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT); }

/* With no console of R's, the child is reached by no Ctrl-C but the one that is passed on to it. */
process *process_start(char *const words[]) {
    wchar_t line[LINE_LENGTH];
    STARTUPINFOW start = {.cb = sizeof start, .dwFlags = STARTF_USESTDHANDLES, .hStdError = GetStdHandle(STD_ERROR_HANDLE)};
    PROCESS_INFORMATION made;
    process *p = calloc(1, sizeof *p);
    if (!p) return NULL;
    bool started = join(words, line) &&
                   CreatePipe(&start.hStdInput, &p->input, NULL, PIPE_BYTES) && inheritable(start.hStdInput) &&
                   CreatePipe(&p->output, &start.hStdOutput, NULL, PIPE_BYTES) && inheritable(start.hStdOutput) &&
                   CreateProcessW(NULL, line, NULL, NULL, TRUE, CREATE_NO_WINDOW, NULL, NULL, &start, &made);
    CloseHandle(start.hStdInput);
    CloseHandle(start.hStdOutput);
    if (!started) {
        CloseHandle(p->input);
        CloseHandle(p->output);
        free(p);
        return NULL;
    }
    CloseHandle(made.hThread);
    p->child = made.hProcess;
    return p;
}

bool process_is_own(const process *p) { return p != NULL; }

/* An anonymous pipe cannot be waited on. A sleep may last 15 ms, so the first tries only give way. */
bool process_poll(process *p, int milliseconds) {
    const int quick = 2000;
    ULONGLONG end = GetTickCount64() + milliseconds;
    for (int tries = 0;; tries++) {
        DWORD waiting = 0;
        if (!PeekNamedPipe(p->output, NULL, 0, NULL, &waiting, NULL) || waiting > 0) return true;
        if (GetTickCount64() >= end) return false;
        Sleep(tries < quick ? 0 : 1);
    }
}

static DWORD bounded(size_t size) { return size < PIPE_BYTES ? (DWORD)size : PIPE_BYTES; }

bool process_read(process *p, void *space, size_t size) {
    DWORD count;
    for (size_t done = 0; done < size; done += count) {
        if (!ReadFile(p->output, (char *)space + done, bounded(size - done), &count, NULL)) return false;
    }
    return true;
}

bool process_write(process *p, const void *data, size_t size) {
    DWORD count;
    for (size_t done = 0; done < size; done += count) {
        if (!WriteFile(p->input, (const char *)data + done, bounded(size - done), &count, NULL)) return false;
    }
    return true;
}

int process_end(process *p) {
    DWORD status = 1;
    CloseHandle(p->input);
    CloseHandle(p->output);
    if (WaitForSingleObject(p->child, 3000) == WAIT_OBJECT_0) {
        GetExitCodeProcess(p->child, &status);
    } else {
        TerminateProcess(p->child, status);
    }
    CloseHandle(p->child);
    free(p);
    return (int)(status & 0x7fffffff);
}

void process_prepare(void *space, size_t size) {
    (void)space;
    (void)size;
}

#endif
