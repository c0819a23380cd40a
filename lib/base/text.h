/* The one place where a text file that a person saved becomes UTF-8. */
#pragma once

#include "base/buf.h"

/* Appends `bytes` as UTF-8 with "\n" line ends and no byte-order mark. Reads UTF-8, and UTF-16 and
 * UTF-32 in either byte order with or without a mark; anything else is taken as Windows-1252.
 * Fails on bytes that are not text. `out` may be a secret buffer: no other copy is left behind. */
bool saip_text_decode(struct saip_span bytes, struct saip_buf *out, struct saip_error *err);

/* saip_file_read, then saip_text_decode. Errors name the file. */
bool saip_text_read(const char *path, size_t limit, struct saip_buf *out, struct saip_error *err);
