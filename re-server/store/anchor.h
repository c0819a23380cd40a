/* A replica's anchor: the newest head that it has acknowledged or signed, kept outside the
 * database so that a database which has lost or changed entries is noticed.
 *
 * The file has two slots of 4,096 bytes, written in turn, so that a torn write leaves the other.
 * A slot is five lines, padded with newlines: "saip-re/v1 anchor", the log key, the size, the root
 * in base64, and the SHA-256 of those four lines in hex. The larger valid size counts.
 */
#pragma once

#include "audit/merkle.h"
#include "audit/note.h"

/* One thread at a time. */
struct anchor {
    const char *path; /* borrowed */
    int fd;           /* -1 when it was only read */
    int next_slot;
    struct note_key key;
    struct merkle_head head;
};

/* Makes its folder if need be. SAIP_E_EXISTS if there is one. */
bool anchor_create(const char *path, const struct note_key *key, const struct merkle_head *head,
                   struct saip_error *err);

/* With `own`, locks the file against other servers so that it can be advanced. Close the anchor
 * even if this fails. */
bool anchor_open(struct anchor *anchor, const char *path, bool own, struct saip_error *err);
void anchor_close(struct anchor *anchor);

/* Durable on return. Does nothing for an older head, or for an anchor that was only read. */
bool anchor_advance(struct anchor *anchor, const struct merkle_head *head, struct saip_error *err);
