#include "re-server/store/tables.h"

#include "saip/entry.h"

#define NEW_ENTRIES " FROM log_members WHERE log_index >= $1 AND log_index < $2 AND type = $3"

#define ADD_KEY               \
    "INSERT INTO vendor_keys" \
    " SELECT subject, vendor_key_version, public_key, log_index" NEW_ENTRIES
#define REVOKE                                              \
    "INSERT INTO revocations (id, reason, time, log_index)" \
    " SELECT subject, reason, time, log_index" NEW_ENTRIES
#define SUSPEND                                                                                    \
    "INSERT INTO suspensions (id, reason, role, time, log_index)"                                  \
    " SELECT subject, reason, role, time, log_index" NEW_ENTRIES " ON CONFLICT (id) DO UPDATE SET" \
    " (reason, role, time, log_index) ="                                                           \
    " (excluded.reason, excluded.role, excluded.time, excluded.log_index)"
#define RESUME "DELETE FROM suspensions WHERE id IN (SELECT subject" NEW_ENTRIES ")"

/* No two entries of one transaction have the same subject, so each type is one statement. */
static const char *const updates[SAIP_ENTRY_UNKNOWN] = {
    [SAIP_VENDOR_ADD] =
        "WITH vendor AS (INSERT INTO vendors"
        " SELECT subject, name, custody, instances, contact_hash, log_index" NEW_ENTRIES
        ") " ADD_KEY,
    [SAIP_VENDOR_UPDATE] =
        "UPDATE vendors SET (name, instances, contact_hash) ="
        " (entry.name, entry.instances, entry.contact_hash)"
        " FROM (SELECT *" NEW_ENTRIES ") entry WHERE vendors.vendor = entry.subject",
    [SAIP_VENDOR_ROTATE] = ADD_KEY,
    [SAIP_VENDOR_RECOVER] = ADD_KEY,
    [SAIP_INSTANCE_ADD] = "INSERT INTO instances (id, vendor_key_version, public_key, alg, mode,"
                          " attestation, not_before, not_after, log_index)"
                          " SELECT subject, vendor_key_version, public_key, alg, mode, attestation,"
                          " not_before, not_after, log_index" NEW_ENTRIES,
    [SAIP_VENDOR_KEY_REVOKE] =
        "INSERT INTO vendor_key_revocations"
        " SELECT log_index, subject, vendor_key_version, reason, since" NEW_ENTRIES,
    [SAIP_VENDOR_REVOKE] = REVOKE,
    [SAIP_TYPE_REVOKE] = REVOKE,
    [SAIP_INSTANCE_REVOKE] = REVOKE,
    [SAIP_VENDOR_SUSPEND] = SUSPEND,
    [SAIP_TYPE_SUSPEND] = SUSPEND,
    [SAIP_INSTANCE_SUSPEND] = SUSPEND,
    [SAIP_VENDOR_RESUME] = RESUME,
    [SAIP_TYPE_RESUME] = RESUME,
    [SAIP_INSTANCE_RESUME] = RESUME,
    [SAIP_TOKEN_CREATE] =
        "INSERT INTO tokens (id, role, vendor, created, expires, log_index)"
        " SELECT split_part(subject, ':', 2), role, vendor, time, expires, log_index" NEW_ENTRIES,
    [SAIP_TOKEN_REVOKE] = "UPDATE tokens SET revoked = entry.time FROM (SELECT *" NEW_ENTRIES
                          ") entry WHERE id = split_part(entry.subject, ':', 2)",
};

bool tables_update(struct db *db, uint64_t first, uint64_t end, uint32_t types,
                   struct saip_error *err)
{
    for (enum saip_entry_type type = 0; type < SAIP_ENTRY_UNKNOWN; type++) {
        if ((types >> type & 1) && updates[type] &&
            !db_query(db, NULL, err, updates[type], db_bigint(first), db_bigint(end),
                      db_text(saip_entry_type_name(type))))
            return false;
    }
    return true;
}
