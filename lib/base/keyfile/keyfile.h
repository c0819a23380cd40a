/* Ed25519 keys in the forms that people keep them in. */
#pragma once

#include "base/key.h"

struct saip_keyfile {
    struct saip_public_key public_key;
    bool has_secret;
    struct saip_secret_key secret;
    const char *form; /* what was found, for a person: "OpenSSH public key". Static. */
};

#define SAIP_KEYFILE(name) struct saip_keyfile name SAIP_CLEANUP(saip_keyfile_wipe) = {0}

void saip_keyfile_wipe(struct saip_keyfile *key);

/* Finds the one key in a file's bytes, or in a table's cell. Failures are SAIP_E_INVALID_KEY, name
 * what was found, and never quote the input, which may be a secret. */
bool saip_keyfile_parse(struct saip_span bytes, struct saip_keyfile *out, struct saip_error *err);

/* Nothing in 32 bare bytes tells a public key from a private seed. Where a name or a heading says
 * that the bytes are private, use this: it reads only the forms that say what they hold. */
bool saip_keyfile_parse_private(struct saip_span bytes, struct saip_keyfile *out,
                                struct saip_error *err);

/* Whether a name, a heading or some prose speaks of a private key, a secret or a seed. */
bool saip_keyfile_says_private(struct saip_span words);

/* saip_keyfile_parse for a file, or standard input for "-"; saip_keyfile_parse_private if the
 * file's name says so. Errors name the file. */
bool saip_keyfile_read(const char *path, struct saip_keyfile *out, struct saip_error *err);

/* PKCS#8 and SubjectPublicKeyInfo PEM, as OpenSSL writes them. Give the first a secret buffer. */
void saip_keyfile_write_secret(struct saip_buf *out, const struct saip_secret_key *key);
void saip_keyfile_write_public(struct saip_buf *out, const struct saip_public_key *key);
