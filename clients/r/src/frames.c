/* The frames of the protocol, to and from `sklar serve`. Base R has no two-way pipe, and readBin is several times as slow
 * as sampling, so numbers are read here, straight into the vectors that the user gets.
 *
 * R may jump out of a call at an interrupt. That is allowed only between frames, so the streams stay in step. */

#include <stdint.h>
#include <stdlib.h>

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>

#include "process.h"

enum { MESSAGE = 1, NUMBERS = 2 };

typedef struct {
    uint32_t kind, length;
} head;

/* The blocks that frames of numbers fill are the protected value of the channel's external pointer. */
typedef struct {
    process *child;
    R_xlen_t block, row; /* where the next numbers go */
} channel;

static channel *channel_of(SEXP pointer) {
    channel *c = R_ExternalPtrAddr(pointer);
    if (!c) Rf_error("the session is closed");
    return c;
}

static SEXP end(SEXP pointer) {
    channel *c = R_ExternalPtrAddr(pointer);
    int status = 0;
    if (c) {
        R_ClearExternalPtr(pointer);
        R_SetExternalPtrProtected(pointer, R_NilValue);
        status = process_end(c->child);
        R_Free(c);
    }
    return Rf_ScalarInteger(status);
}

static void finalize(SEXP pointer) { end(pointer); }

static SEXP start(SEXP command) {
    char **words = (char **)R_alloc(XLENGTH(command) + 1, sizeof *words);
    for (R_xlen_t i = 0; i < XLENGTH(command); i++) words[i] = (char *)CHAR(STRING_ELT(command, i));
    words[XLENGTH(command)] = NULL;
    SEXP pointer = PROTECT(R_MakeExternalPtr(NULL, R_NilValue, R_NilValue));
    R_RegisterCFinalizerEx(pointer, finalize, TRUE);
    channel *c = R_Calloc(1, channel);
    if ((c->child = process_start(words))) {
        R_SetExternalPtrAddr(pointer, c);
    } else {
        R_Free(c);
    }
    UNPROTECT(1);
    return pointer;
}

/* A pointer that has been saved and loaded is closed. */
static SEXP state(SEXP pointer) {
    channel *c = R_ExternalPtrAddr(pointer);
    return Rf_mkString(!c ? "closed" : process_is_own(c->child) ? "open" : "forked");
}

static bool write_block(process *child, SEXP columns) {
    R_xlen_t rows = XLENGTH(columns) ? XLENGTH(VECTOR_ELT(columns, 0)) : 0;
    head h = {NUMBERS, (uint32_t)(rows * XLENGTH(columns))};
    bool written = rows == 0 || process_write(child, &h, sizeof h);
    for (R_xlen_t j = 0; j < XLENGTH(columns) && written; j++) {
        written = process_write(child, REAL_RO(VECTOR_ELT(columns, j)), rows * sizeof(double));
    }
    return written;
}

/* Sends a message, given as raw bytes, and its blocks, each a list of double vectors of one length. */
static SEXP transmit(SEXP pointer, SEXP message, SEXP blocks) {
    process *child = channel_of(pointer)->child;
    /* A compact vector such as as.double(1:n) is expanded first, since that can fail. */
    for (R_xlen_t i = 0; i < XLENGTH(blocks); i++) {
        for (R_xlen_t j = 0; j < XLENGTH(VECTOR_ELT(blocks, i)); j++) REAL_RO(VECTOR_ELT(VECTOR_ELT(blocks, i), j));
    }
    head h = {MESSAGE, (uint32_t)XLENGTH(message)};
    bool written = process_write(child, &h, sizeof h) && process_write(child, RAW(message), h.length);
    for (R_xlen_t i = 0; i < XLENGTH(blocks) && written; i++) written = write_block(child, VECTOR_ELT(blocks, i));
    return Rf_ScalarLogical(written);
}

/* Returns new blocks of the given sizes, which later calls of receive fill. Until then, numbers are dropped. */
static SEXP expect(SEXP pointer, SEXP rows, SEXP columns) {
    channel *c = channel_of(pointer);
    R_SetExternalPtrProtected(pointer, R_NilValue);
    SEXP blocks = PROTECT(Rf_allocVector(VECSXP, XLENGTH(rows)));
    for (R_xlen_t i = 0; i < XLENGTH(rows); i++) {
        SEXP block = SET_VECTOR_ELT(blocks, i, Rf_allocVector(VECSXP, (R_xlen_t)REAL(columns)[i]));
        for (R_xlen_t j = 0; j < XLENGTH(block); j++) {
            SEXP column = SET_VECTOR_ELT(block, j, Rf_allocVector(REALSXP, (R_xlen_t)REAL(rows)[i]));
            process_prepare(REAL(column), XLENGTH(column) * sizeof(double));
        }
    }
    c->block = c->row = 0;
    R_SetExternalPtrProtected(pointer, blocks);
    UNPROTECT(1);
    return blocks;
}

static bool skip(process *child, size_t size) {
    char space[1 << 14];
    for (size_t part; size > 0; size -= part) {
        part = size < sizeof space ? size : sizeof space;
        if (!process_read(child, space, part)) return false;
    }
    return true;
}

static bool is_full(SEXP block, R_xlen_t row) { return XLENGTH(block) == 0 || XLENGTH(VECTOR_ELT(block, 0)) == row; }

static bool read_numbers(channel *c, SEXP blocks, R_xlen_t count) {
    for (; c->block < Rf_xlength(blocks) && is_full(VECTOR_ELT(blocks, c->block), c->row); c->block++) c->row = 0;
    if (c->block >= Rf_xlength(blocks)) return skip(c->child, count * sizeof(double));
    SEXP block = VECTOR_ELT(blocks, c->block);
    R_xlen_t rows = count / XLENGTH(block);
    bool fits = count % XLENGTH(block) == 0 && c->row + rows <= XLENGTH(VECTOR_ELT(block, 0));
    for (R_xlen_t j = 0; j < XLENGTH(block) && fits; j++) {
        fits = process_read(c->child, REAL(VECTOR_ELT(block, j)) + c->row, rows * sizeof(double));
    }
    c->row += rows;
    return fits;
}

/* The message is read before R is asked for memory, which may fail. */
static SEXP read_message(process *child, uint32_t length) {
    static char *text;
    free(text);
    text = length <= INT32_MAX ? malloc(length + 1) : NULL;
    if (!text || !process_read(child, text, length)) return R_NilValue;
    SEXP message = Rf_ScalarString(Rf_mkCharLenCE(text, (int)length, CE_UTF8));
    free(text);
    text = NULL;
    return message;
}

/* Returns the next message, or NULL if the child has ended or cannot be understood. */
static SEXP receive(SEXP pointer) {
    for (;;) {
        R_CheckUserInterrupt();
        channel *c = channel_of(pointer);
        head h;
        if (!process_poll(c->child, 100)) continue;
        if (!process_read(c->child, &h, sizeof h)) return R_NilValue;
        if (h.kind == MESSAGE) return read_message(c->child, h.length);
        if (h.kind != NUMBERS || !read_numbers(c, R_ExternalPtrProtected(pointer), h.length)) return R_NilValue;
    }
}

static const R_CallMethodDef routines[] = {
    {"start", (DL_FUNC)&start, 1},       {"state", (DL_FUNC)&state, 1},   {"end", (DL_FUNC)&end, 1},
    {"transmit", (DL_FUNC)&transmit, 3}, {"expect", (DL_FUNC)&expect, 3}, {"receive", (DL_FUNC)&receive, 1},
    {NULL, NULL, 0},
};

void R_init_sklar(DllInfo *library) {
    R_registerRoutines(library, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}
