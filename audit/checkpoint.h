/* C2SP tlog-checkpoint: a tree's head as a signed note. */
#pragma once

#include "audit/merkle.h"
#include "audit/note.h"

bool checkpoint_sign(struct saip_buf *out, const struct merkle_head *head, const char *origin,
                     const struct saip_signer *signer, struct saip_error *err);

/* Checks the signature, and that the origin is the key's name. */
bool checkpoint_open(struct saip_span note, const struct note_key *key, struct merkle_head *out,
                     struct saip_error *err);
