/* A vendor's keys: issuing, replacing and revoking them. */
#pragma once

#include "re-server/registry/act.h"

/* A key on its way into the log. The vendor's own comes with a proof; without one, the HSM issues
 * it, and `statement` says all but the public key. */
struct new_key {
    struct saip_vendor_key statement;
    const char *proof;
    const char *endorsement; /* by the version before, for a rotation in the vendor's custody */
};

/* A recovery needs no old key. Only an operator may make one, and the log marks it. */
bool registry_rotate(struct act *act, const struct new_key *key, bool is_recovery,
                     struct saip_error *err);

/* For key-compromise it also revokes the instances that the key granted, from `since` on (0: all).
 */
bool registry_revoke_key(struct act *act, const struct saip_id *vendor, int64_t version,
                         enum saip_reason reason, int64_t since, struct saip_error *err);

/* The rest is for the files of registry/. */

/* Fills the entry of the act's one item, has the HSM issue the key if it must, and submits. */
bool submit_new_key(struct act *act, const struct new_key *key, struct saip_error *err);

/* Whether `known` is what the entry asks for: the same act on the same terms, and unless the HSM
 * issues it, the same key. */
bool is_same_key(const struct vendor *vendor, const struct vendor_key *known,
                 const struct saip_entry *entry);

bool require_future_end(const struct saip_entry *entry, struct saip_error *err);
bool require_usable_key(const struct vendor *vendor, const char *name, int64_t version, int64_t now,
                        struct saip_error *err);

/* One version of the key of an id's vendor. It can sign only in the HSM's custody. */
bool registry_vendor_key(const struct registry *registry, const struct saip_id *id, int64_t version,
                         struct hsm_key *out, struct saip_error *err);
