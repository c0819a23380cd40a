/* The folder in which a development RE keeps all that it has. */
#pragma once

#include <limits.h>

#include "base/buf.h"

struct folder {
    char path[PATH_MAX]; /* absolute */
};

struct path {
    char text[PATH_MAX + 32];
};

/* Makes the folder if need be, and returns a descriptor that keeps other servers out of it; or -1.
 */
int folder_claim(struct folder *folder, const char *given, struct saip_error *err);

struct path path_in(const struct folder *folder, const char *name);

/* Writes a file that only its owner can read. */
bool save_in(const struct folder *folder, const char *name, const struct saip_buf *content,
             struct saip_error *err);
