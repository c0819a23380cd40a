#include "base/text.h"

#include "base/file.h"
#include "base/utf8.h"

bool saip_text_decode(struct saip_span bytes, struct saip_buf *out, struct saip_error *err)
{
    if (!saip_utf8_is_valid(bytes))
        return saip_fail(err, SAIP_E_INVALID, "this is not a text file");
    saip_buf_add_span(out, bytes);
    return saip_buf_check(out, err);
}

bool saip_text_read(const char *path, size_t limit, struct saip_buf *out, struct saip_error *err)
{
    struct saip_buf bytes SAIP_CLEANUP(saip_buf_free) = {.secret = out->secret};

    if (!saip_file_read(path, limit, &bytes, err))
        return false;
    return saip_text_decode(saip_buf_span(&bytes), out, err) || saip_fail_in(err, "%s", path);
}
