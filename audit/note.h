/* C2SP signed-note with Ed25519. */
#pragma once

#include "base/key.h"

enum { NOTE_NAME_MAX = 200, NOTE_MAX = 100000 };

/* A log's key is named for the log's origin. */
struct note_key {
    char name[NOTE_NAME_MAX + 1];
    struct saip_public_key key;
};

/* A name is visible ASCII without '+', which is narrower than C2SP allows. */
bool note_name_check(const char *name, struct saip_error *err);

/* The verifier key: name+hex(key id)+base64(0x01 || key). */
void note_key_write(struct saip_buf *out, const struct note_key *key);
bool note_key_parse(struct saip_span text, struct note_key *out, struct saip_error *err);
bool note_key_equal(const struct note_key *a, const struct note_key *b);

/* Appends the note. `text` ends in a newline. */
bool note_sign(struct saip_buf *out, struct saip_span text, const char *name,
               const struct saip_signer *signer, struct saip_error *err);

/* Gives the text of a note that `key` signed. Other keys' signatures are passed over. */
bool note_open(struct saip_span note, const struct note_key *key, struct saip_span *text,
               struct saip_error *err);
