/* Text forms of bytes. Decoding is strict: each value has one spelling (hex: one in each case). */
#pragma once

#include "base/buf.h"

enum saip_encoding {
    SAIP_BASE64URL, /* RFC 4648 §5 without padding: JSON, JWS and SAIP headers */
    SAIP_BASE64,    /* RFC 4648 §4 with padding: signed notes and proofs */
    SAIP_HEX,       /* written in lower case */
};

void saip_encode(struct saip_buf *out, enum saip_encoding encoding, const void *data, size_t len);

/* Appends the bytes. On malformed text it is false and `out` is as it was. */
bool saip_decode(struct saip_buf *out, enum saip_encoding encoding, struct saip_span text);

/* For a value of a known size. On failure `out` holds nothing of use. */
bool saip_decode_exact(void *out, size_t size, enum saip_encoding encoding, struct saip_span text);

/* RFC 3986 percent-encoding. Decoding fails unless the result is UTF-8 without a NUL. */
void saip_percent_encode(struct saip_buf *out, const char *text);
bool saip_percent_decode(struct saip_buf *out, struct saip_span text);
