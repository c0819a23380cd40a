/* A vendor's new key, for `vendor add` and for the commands that replace one. */
#pragma once

#include "re-admin/admin.h"
#include "saip/vendor_key.h"

#define KEY_OPTION \
    CLI_OPTION("key", "FILE|URI", "a private key that the vendor keeps; it is not sent")
#define PROOF_OPTION CLI_OPTION("proof", "FILE", "in place of --key: the output of 'key prove'")
#define EXPIRES_OPTION CLI_OPTION("expires", "TIME", "the new key's end: a date or a duration")

/* Says in `body` what the new key is: proved by --key or --proof, or else for the HSM to issue. */
bool add_new_key(json_t *body, struct client *client, struct saip_vendor_key *statement,
                 struct saip_error *err);
