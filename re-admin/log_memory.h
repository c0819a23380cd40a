/* What `log verify` remembers between runs, under --state or ~/.local/state/saip-re:
 *
 *   v1/pins/<hash of the URL>         the log key first seen there
 *   v1/logs/<hash of the log key>/checkpoint the newest checkpoint that verified
 *   v1/logs/<hash of the log key>/leaves     4 bytes of each leaf hash under that checkpoint
 *
 * The checkpoint is the proof that history was rewritten; the leaves only say where.
 */
#pragma once

#include "audit/checkpoint.h"
#include "cli/client.h"

/* From --log-key, which is a key or a file; or else the pinned one; or else, on first contact, the
 * RE's own word. A client that is online also refuses an RE whose key is no longer the pinned one.
 */
bool trusted_log_key(struct client *client, struct note_key *out, struct saip_error *err);

struct log_memory {
    struct saip_buf folder;
    FILE *leaves;
    bool is_writing;
    struct merkle_head head; /* size 0 on the first run */
};

#define LOG_MEMORY(name) struct log_memory name SAIP_CLEANUP(log_memory_close) = {0}

/* Waits for any other run that has the same log open. */
bool log_memory_open(struct log_memory *memory, const struct cli_call *call,
                     const struct note_key *key, struct saip_error *err);
void log_memory_close(struct log_memory *memory);

/* Give it every leaf in order. False if an earlier run saw another at this index. */
bool log_memory_take_leaf(struct log_memory *memory, uint64_t index, const struct saip_hash *leaf);

bool log_memory_save(struct log_memory *memory, struct saip_span checkpoint,
                     struct saip_error *err);
