/* Registering a vendor, and changing what is said about it. */
#pragma once

#include "re-server/registry/vendor_keys.h"

/* NULL, or -1, leaves a member as it is, or at its default. An empty string removes it. */
struct profile {
    const char *name;
    const char *contact;
    int instances; /* enum saip_instances */
};

bool registry_add_vendor(struct act *act, const struct new_key *key, const struct profile *profile,
                         struct saip_error *err);
bool registry_update_vendor(struct act *act, const struct saip_id *vendor,
                            const struct profile *profile, struct saip_error *err);
