/* Ed25519 keys and signatures. Call sodium_init once before any of this. */
#pragma once

#include "base/buf.h"

struct saip_public_key {
    uint8_t bytes[32];
};

/* libsodium's form: the seed, then the public key. */
struct saip_secret_key {
    uint8_t bytes[64];
};

struct saip_signature {
    uint8_t bytes[64];
};

/* A 32-byte value in base64url, by value so that it can stand in an argument list. */
struct saip_key_text {
    char text[44];
};

/* Something that can sign: a key in memory, or one in a token. */
struct saip_signer {
    struct saip_public_key key;
    bool (*sign)(void *context, struct saip_span message, struct saip_signature *out,
                 struct saip_error *err);
    void *context;
};

#define SAIP_SECRET_KEY(name) struct saip_secret_key name SAIP_CLEANUP(saip_secret_key_wipe) = {0}

void saip_secret_key_generate(struct saip_secret_key *out);
void saip_secret_key_from_seed(const uint8_t seed[32], struct saip_secret_key *out);
void saip_secret_key_wipe(struct saip_secret_key *key);
struct saip_public_key saip_secret_key_public(const struct saip_secret_key *key);

/* The signer borrows the key. */
struct saip_signer saip_secret_key_signer(struct saip_secret_key *key);

/* Refuses all but a canonical point of prime order; every registered key must pass. */
bool saip_public_key_check(const struct saip_public_key *key, struct saip_error *err);

/* Reads the wire form, base64url, and checks the point. */
bool saip_public_key_parse(const char *text, struct saip_public_key *out, struct saip_error *err);

bool saip_public_key_equal(const struct saip_public_key *a, const struct saip_public_key *b);
struct saip_key_text saip_public_key_text(const struct saip_public_key *key);

/* The RFC 7638 thumbprint, which is the key's `kid`. */
struct saip_key_text saip_public_key_thumbprint(const struct saip_public_key *key);

bool saip_verify(const struct saip_public_key *key, struct saip_span message,
                 const struct saip_signature *signature);
