/* A private PostgreSQL cluster in a folder, reached through a Unix socket there, which lives and
 * dies with this process. Call these from the main thread. */
#pragma once

#include <sys/types.h>

#include "base/buf.h"

struct postgres {
    const char *folder; /* borrowed */
    struct saip_buf programs;
    int folder_fd;
    uid_t user;
    gid_t group;
    pid_t pid; /* 0 while it is not running */
};

#define POSTGRES(name) struct postgres name SAIP_CLEANUP(postgres_stop) = {.folder_fd = -1}

/* Makes the cluster, its two roles and the database if they are missing, and waits until it is up.
 */
bool postgres_start(struct postgres *postgres, const char *folder, struct saip_error *err);

/* Starts it again if it has died. Takes a struct postgres. */
void postgres_revive(void *context);

void postgres_stop(struct postgres *postgres);

/* A libpq connection string for a role: "saip_re" serves, and "saip_re_owner" owns the schema. */
void postgres_add_url(struct saip_buf *out, const struct postgres *postgres, const char *role,
                      const char *database);
