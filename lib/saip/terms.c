#include "saip/terms.h"

const char *const saip_mode_names[] = {"certified", "window", "static", NULL};
const char *const saip_alg_names[] = {"ed25519", "hmac-sha256", NULL};
const char *const saip_attestation_names[] = {"optional", "required", NULL};
const char *const saip_custody_names[] = {"hsm", "vendor", NULL};
const char *const saip_instances_names[] = {"enrolled", "any", NULL};
const char *const saip_status_names[] = {"active", "suspended", "expired", "revoked", NULL};
const char *const saip_role_names[] = {"operator", "auditor", "vendor", "verifier", "owner", NULL};
const char *const saip_reason_names[] = {"unspecified", "key-compromise", "superseded",
                                         "retired",     "abuse",          NULL};
