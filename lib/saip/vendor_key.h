/* The statement that a key is one version of a vendor's key, and the two signatures over it. */
#pragma once

#include "base/jws.h"
#include "saip/id.h"
#include "saip/terms.h"

/* A time of 0 is no bound. */
struct saip_vendor_key {
    struct saip_id vendor;
    int64_t version;
    struct saip_public_key public_key;
    int64_t not_after;
    int64_t previous_not_after; /* when every earlier version ends */
};

/* Signed by the key itself, the statement proves possession; by the version before, it endorses. */
enum saip_vendor_key_purpose { SAIP_KEY_PROOF, SAIP_KEY_ENDORSEMENT };

bool saip_vendor_key_sign(struct saip_buf *out, const struct saip_vendor_key *key,
                          enum saip_vendor_key_purpose purpose, const char *origin,
                          const struct saip_signer *signer, struct saip_error *err);

/* Reads a proof of possession and checks it under the key that it names. */
bool saip_vendor_key_open_proof(const char *text, const char *origin, struct saip_vendor_key *out,
                                struct saip_error *err);

/* Checks that `previous` signed exactly this statement. */
bool saip_vendor_key_check_endorsement(const char *text, const char *origin,
                                       const struct saip_vendor_key *key,
                                       const struct saip_public_key *previous,
                                       struct saip_error *err);

bool saip_vendor_key_equal(const struct saip_vendor_key *a, const struct saip_vendor_key *b);
