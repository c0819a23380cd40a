/* Turns terms into what POST /v1/instances takes: the terms as they are where the HSM holds the
 * vendor's key, and a grant signed here where the vendor does. */
#pragma once

#include "re-admin/named_key.h"
#include "saip/grant.h"

struct granter {
    struct client *client;
    json_t *vendors; /* their records, by name */
    struct named_key key;
};

#define GRANTER(name, client_) \
    struct granter name SAIP_CLEANUP(granter_close) = {.client = (client_)}

void granter_close(struct granter *granter);

/* Whether the id's vendor is known, and its key at hand if that is needed. Sets the key's version,
 * or 0 for the HSM's custody. */
bool granter_check(struct granter *granter, struct saip_grant *grant, struct saip_error *err);

json_t *granter_request(struct granter *granter, const struct saip_grant *grant,
                        struct saip_error *err);

/* --mode, --alg, --attestation, --not-before and --expires, over the defaults. */
bool read_terms(const struct cli_call *call, struct saip_terms *out, struct saip_error *err);

#define TERMS_OPTIONS                                                                     \
    CLI_OPTION("mode", "MODE", "certified (default), window or static"),                  \
        CLI_OPTION("alg", "ALG", "ed25519 (default), or hmac-sha256 in the window mode"), \
        CLI_OPTION("attestation", "POLICY", "optional (default) or required"),            \
        CLI_OPTION("not-before", "TIME", "the key's start; default when it is added"),    \
        CLI_OPTION("expires", "TIME", "the key's end; default never"), VENDOR_KEY_OPTION
