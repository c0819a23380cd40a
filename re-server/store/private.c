#include "re-server/store/private.h"

#include "base/encoding.h"

/* Copies a column that must have exactly this size. */
static bool copy_column(const PGresult *rows, int column, void *out, size_t size,
                        struct saip_error *err)
{
    struct saip_span bytes = db_span(rows, 0, column);

    if (bytes.len != size)
        return saip_fail(err, SAIP_E_INTERNAL, "a stored %s is damaged", PQfname(rows, column));

    memcpy(out, bytes.data, size);
    return true;
}

bool private_recall_salt(struct db *db, const char *vendor, struct contact *contact,
                         struct saip_error *err)
{
    DB_ROWS(rows);

    if (!db_query(db, &rows, err,
                  "SELECT salt FROM vendor_contacts WHERE vendor = $1 AND contact = $2",
                  db_text(vendor), db_text(contact->text)))
        return false;
    return PQntuples(rows) == 0 || copy_column(rows, 0, contact->salt, sizeof contact->salt, err);
}

bool private_store_contact(struct db *db, const char *vendor, const struct contact *contact,
                           struct saip_error *err)
{
    SAIP_BUF(hash);

    saip_encode(&hash, SAIP_BASE64URL, &contact->hash, sizeof contact->hash);
    return saip_buf_check(&hash, err) &&
           db_query(db, NULL, err,
                    "INSERT INTO vendor_contacts VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING",
                    db_text(hash.data), db_text(vendor),
                    db_bytes(contact->salt, sizeof contact->salt), db_text(contact->text));
}

bool private_store_label(struct db *db, const char *token_id, const char *label,
                         struct saip_error *err)
{
    return db_query(db, NULL, err, "INSERT INTO token_labels VALUES ($1, $2)", db_text(token_id),
                    db_text(label));
}

static struct db_value hash_value(const struct saip_hash *hash)
{
    return db_bytes(hash, sizeof *hash);
}

void remembered_free(struct remembered *remembered)
{
    saip_buf_free(&remembered->log_indexes);
}

bool private_recall_write(struct db *db, const char *actor, const struct idempotency *idempotency,
                          struct remembered *out, struct saip_error *err)
{
    DB_ROWS(rows);

    if (!db_query(db, &rows, err,
                  "WITH forgotten AS (DELETE FROM idempotency_keys"
                  "  WHERE created < now() - interval '24 hours')"
                  " SELECT request_hash = $3, log_indexes, nonce FROM idempotency_keys"
                  " WHERE actor = $1 AND key_hash = $2 AND created >= now() - interval '24 hours'",
                  db_text(actor), hash_value(&idempotency->key_hash),
                  hash_value(&idempotency->request_hash)))
        return false;

    if (PQntuples(rows) == 0)
        return true;
    if (!db_integer(rows, 0, 0))
        return saip_fail(err, SAIP_E_IDEMPOTENCY,
                         "this Idempotency-Key was used for another request; send a new one");

    saip_buf_add_span(&out->log_indexes, db_span(rows, 0, 1));
    return saip_buf_check(&out->log_indexes, err) &&
           copy_column(rows, 2, &out->nonce, sizeof out->nonce, err);
}

bool private_remember_write(struct db *db, const char *actor, const struct idempotency *idempotency,
                            const struct remembered *write, struct saip_error *err)
{
    return saip_buf_check(&write->log_indexes, err) &&
           db_query(db, NULL, err, "INSERT INTO idempotency_keys VALUES ($1, $2, $3, $4, $5)",
                    db_text(actor), hash_value(&idempotency->key_hash),
                    hash_value(&idempotency->request_hash),
                    db_bytes(write->log_indexes.data, write->log_indexes.len),
                    hash_value(&write->nonce));
}
