/* A key named on the command line: a file, or a pkcs11: URI. */
#pragma once

#include "base/keyfile/keyfile.h"
#include "cli/client.h"
#include "hsm/hsm.h"
#include "saip/id.h"

struct named_key {
    struct saip_keyfile file;
    struct hsm *hsm;
    struct hsm_key in_token;
    struct saip_signer signer; /* `sign` is NULL when there is only the public half */
    const char *form;
};

#define NAMED_KEY(name) struct named_key name SAIP_CLEANUP(named_key_close) = {0}

/* A token's PIN comes from the URI's pin-source, RE_PKCS11_PIN or a prompt. */
bool named_key_open(struct named_key *key, const char *name, struct saip_error *err);

/* The same, and refuses a key that cannot sign. */
bool named_key_open_private(struct named_key *key, const char *name, struct saip_error *err);
void named_key_close(struct named_key *key);

/* The key that a vendor signs with, from --vendor-key, RE_VENDOR_KEY or the settings. Opens it if
 * need be, and finds which usable version of the vendor's record it is. */
bool vendor_key_open(struct named_key *key, const struct client *client, const json_t *vendor,
                     int64_t *version, struct saip_error *err);

bool keeps_own_key(const json_t *vendor);

#define VENDOR_KEY_OPTION \
    CLI_OPTION("vendor-key", "FILE|URI", "signs for a vendor that keeps its key; or RE_VENDOR_KEY")
