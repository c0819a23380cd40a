#include "base/encoding.h"

#include <sodium.h>

#include "base/utf8.h"

static int base64_variant(enum saip_encoding encoding)
{
    return encoding == SAIP_BASE64URL ? sodium_base64_VARIANT_URLSAFE_NO_PADDING
                                      : sodium_base64_VARIANT_ORIGINAL;
}

void saip_encode(struct saip_buf *out, enum saip_encoding encoding, const void *data, size_t len)
{
    size_t size = encoding == SAIP_HEX ? 2 * len + 1
                                       : sodium_base64_encoded_len(len, base64_variant(encoding));
    char *text = saip_buf_extend(out, size - 1);

    if (!text)
        return;

    if (encoding == SAIP_HEX)
        sodium_bin2hex(text, size, data, len);
    else
        sodium_bin2base64(text, size, data, len, base64_variant(encoding));
}

static bool decode(void *out, size_t size, size_t *len, enum saip_encoding encoding,
                   struct saip_span text)
{
    /* Where char is signed, libsodium 1.0.18 reads any byte above 0x7F as the last base64 digit. */
    uint8_t high = 0;
    for (size_t i = 0; i < text.len; i++)
        high |= (uint8_t)text.data[i];
    if (high & 0x80)
        return false;

    if (encoding == SAIP_HEX)
        return sodium_hex2bin(out, size, text.data, text.len, NULL, len, NULL) == 0;
    return sodium_base642bin(out, size, text.data, text.len, NULL, len, NULL,
                             base64_variant(encoding)) == 0;
}

bool saip_decode(struct saip_buf *out, enum saip_encoding encoding, struct saip_span text)
{
    size_t start = out->len;
    size_t len = 0;
    void *bytes = saip_buf_extend(out, text.len);
    bool decoded = bytes && decode(bytes, text.len, &len, encoding, text);

    saip_buf_truncate(out, decoded ? start + len : start);
    return decoded;
}

bool saip_decode_exact(void *out, size_t size, enum saip_encoding encoding, struct saip_span text)
{
    size_t len = 0;

    return decode(out, size, &len, encoding, text) && len == size;
}

void saip_percent_encode(struct saip_buf *out, const char *text)
{
    static const char unreserved[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~";

    for (; *text; text++) {
        if (strchr(unreserved, *text))
            saip_buf_add(out, text, 1);
        else
            saip_buf_printf(out, "%%%02X", (unsigned)(uint8_t)*text);
    }
}

bool saip_percent_decode(struct saip_buf *out, struct saip_span text)
{
    size_t start = out->len;
    struct saip_span part;

    while (saip_take_until(&text, '%', &part)) {
        uint8_t byte = 0;

        saip_buf_add_span(out, part);
        if (!saip_take(&text, 2, &part) || !saip_decode_exact(&byte, 1, SAIP_HEX, part))
            return false;
        saip_buf_add(out, &byte, 1);
    }
    saip_buf_add_span(out, text);

    return !out->failed && saip_utf8_is_valid(saip_span(out->data + start, out->len - start));
}
