/* What the RE keeps and the log does not show: contacts, token labels and idempotency keys. */
#pragma once

#include "base/hash.h"
#include "re-server/store/db.h"

struct contact {
    const char *text;
    uint8_t salt[32];
    struct saip_hash hash; /* SHA-256 of the salt and then the text */
};

/* If the vendor has had this contact, gives it the salt that it had then. */
bool private_recall_salt(struct db *db, const char *vendor, struct contact *contact,
                         struct saip_error *err);
bool private_store_contact(struct db *db, const char *vendor, const struct contact *contact,
                           struct saip_error *err);

bool private_store_label(struct db *db, const char *token_id, const char *label,
                         struct saip_error *err);

/* A caller's Idempotency-Key, and the request that it came with. */
struct idempotency {
    struct saip_hash key_hash;
    struct saip_hash request_hash;
};

/* What a write's answer is made from, kept for a day. */
struct remembered {
    struct saip_buf log_indexes; /* eight bytes, big-endian, an item; empty if nothing is kept */
    struct saip_hash nonce;
};

void remembered_free(struct remembered *remembered);

/* SAIP_E_IDEMPOTENCY if the key came with another request before. */
bool private_recall_write(struct db *db, const char *actor, const struct idempotency *idempotency,
                          struct remembered *out, struct saip_error *err);
bool private_remember_write(struct db *db, const char *actor, const struct idempotency *idempotency,
                            const struct remembered *write, struct saip_error *err);
