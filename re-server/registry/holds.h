/* Revocation, which is for ever, and suspension, which is not, of a vendor, a type or an instance.
 */
#pragma once

#include "re-server/index/record.h"
#include "re-server/registry/act.h"

enum hold_kind {
    HOLD_REVOKE = SAIP_VENDOR_REVOKE,
    HOLD_SUSPEND = SAIP_VENDOR_SUSPEND,
    HOLD_RESUME = SAIP_VENDOR_RESUME,
};

/* The id need not be enrolled, but its vendor must be registered. Its labels give the level. */
struct hold {
    struct saip_id id;
    enum saip_reason reason;
};

bool registry_hold(struct act *act, enum hold_kind kind, const struct hold *holds, size_t count,
                   struct saip_error *err);

/* Needs INDEX_READ. Gives the id's record, and refuses an id whose vendor is unknown. */
bool require_vendor(const struct index *index, const struct saip_id *id, int64_t now,
                    struct record *out, struct saip_error *err);

/* Refuses an id that is revoked or suspended, naming the hold that does it. Is false. */
bool refuse_held(const struct saip_id *id, const struct record *record, struct saip_error *err);
