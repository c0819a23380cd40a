/* A local CA, and a server certificate from it. */
#pragma once

#include "base/error.h"

/* In `dir`: makes ca.pem and ca.key if they are missing, and always a new server.pem and
 * server.key, for the loopback names and each of `names` (NULL-terminated; host names or
 * addresses). */
bool pki_prepare(const char *dir, const char *const *names, struct saip_error *err);
