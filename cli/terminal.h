/* Asking the person at the terminal, and telling them how far a long run has come. */
#pragma once

#include "cli/command.h"

/* Asks before what cannot be undone, unless --yes was given. With no terminal to ask at, refuses.
 */
bool terminal_confirm(const struct cli_call *call, struct saip_error *err, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Reads a line without echo. False when there is no terminal, or nothing was typed. */
bool terminal_ask_secret(const char *prompt, struct saip_buf *out);

/* Start with {.what = ..., .total = ...}. Writes to standard error, and nothing for a short run. */
struct progress {
    const char *what;
    uint64_t total;
    int64_t next_ms;
};

void progress_update(struct progress *progress, uint64_t done);
