/* INI files, in any encoding that base/text.h reads, with errors that name the line. */
#pragma once

#include "base/buf.h"

struct ini_setting {
    const char *file;
    int line;
    const char *name; /* "section.key" in lower case, or "key" before any section */
    const char *value;
};

typedef bool ini_visitor(const struct ini_setting *setting, void *context, struct saip_error *err);

/* Stops at the first failure, which becomes an SAIP_E_CONFIG that starts with "FILE:LINE: ". */
bool ini_read(const char *path, ini_visitor *visit, void *context, struct saip_error *err);

/* Appends a setting's value as a path: a relative one starts at the file's folder, and ~/ at HOME.
 */
void ini_add_path(struct saip_buf *out, const struct ini_setting *setting);
