/* `re-server dev`: the production server, with a database, a token and a CA supplied in one folder.
 */
#pragma once

#include <stdint.h>

#include "base/error.h"

struct dev_options {
    const char *dir;
    const char *listen;
    const char *origin; /* NULL for the folder's own, or for a new one "localhost" */
    uint64_t threads;
};

bool dev_run(const struct dev_options *options, struct saip_error *err);
