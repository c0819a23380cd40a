/* Finding keys in text: undo what mail and scripts did to it, then tell hex and base64 from prose.
 */
#include "base/keyfile/search.h"

#include "base/encoding.h"
#include "base/text.h"

enum {
    SHORTEST_VALUE = 16, /* in bytes; less is taken for a word or a number */
    WHOLE_HEX_KEY = 2 * SAIP_KEY_SIZE,
    SHORTEST_WRAPPED_LINE = 32,
    MOST_WRAPPED_LINES = 64
};

#define HEX_DIGITS "0123456789abcdefABCDEF"
#define BASE64_DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_"

static const struct {
    const char *from;
    const char *to;
} repairs[] = {
    /* Escapes in JSON, shell variables and source code. */
    {"\\n", " "},
    {"\\r", " "},
    {"\\t", " "},
    {"\\/", "/"},
    {"\\u002B", "+"},
    {"\\u002b", "+"},
    {"\\u003D", "="},
    {"\\u003d", "="},
    /* The work of word processors and web pages. */
    {"\u00A0", " "},
    {"\u202F", " "},
    {"\u00AD", ""},
    {"\u200B", ""},
    {"\u200E", ""},
    {"\u2060", ""},
    {"\u2010", "-"},
    {"\u2011", "-"},
    {"\u2013", "-"},
    {"\u2014", "-"},
    {"\u201C", "\""},
    {"\u201D", "\""},
};

static bool take_colour(struct saip_span *from)
{
    struct saip_span rest = *from;
    struct saip_span code;

    if (!saip_take_prefix(&rest, "\x1B[") ||
        !saip_take(&rest, strspn(rest.data, "0123456789;") + 1, &code))
        return false;

    *from = rest;
    return true;
}

static bool take_repair(struct saip_span *from, struct saip_buf *out)
{
    for (size_t i = 0; i < SAIP_COUNT(repairs); i++) {
        if (from->data[0] == repairs[i].from[0] && saip_take_prefix(from, repairs[i].from)) {
            saip_buf_add_text(out, repairs[i].to);
            return true;
        }
    }
    return false;
}

/* Leaves each line without indentation and without the marks of a quoted reply. */
static void repair(struct saip_span text, struct saip_buf *out)
{
    struct saip_span line;
    struct saip_span byte;

    while (saip_take_field(&text, '\n', &line)) {
        do
            line = saip_span_trim(line);
        while (saip_take_prefix(&line, ">"));

        while (line.len > 0) {
            if (!take_colour(&line) && !take_repair(&line, out) && saip_take(&line, 1, &byte))
                saip_buf_add_span(out, byte);
        }
        saip_buf_add_text(out, "\n");
    }
}

static bool read_structure(struct saip_key_search *search, const struct saip_buf *bytes)
{
    return saip_key_read_der(search, saip_buf_span(bytes)) ||
           saip_key_read_ssh(search, saip_buf_span(bytes));
}

/* The digits of a word that is all hex after its 0x or \x, if it has one; else an empty span. */
static struct saip_span hex_group(const char *text)
{
    if ((text[0] == '0' || text[0] == '\\') && (text[1] == 'x' || text[1] == 'X'))
        text += 2;

    size_t len = strspn(text, HEX_DIGITS);
    bool ends = text[len] == '-' || strspn(text + len, BASE64_DIGITS) == 0;

    return saip_span(text, ends && len % 2 == 0 ? len : 0);
}

/* Groups of one width belong together, so that a word such as "added" beside them stays out. Only
 * the last line of a wrapped dump may be shorter. */
static size_t read_hex(struct saip_key_search *search, const char *text, struct saip_span before)
{
    SAIP_SECRET_BUF(bytes);
    struct saip_span group = hex_group(text);
    size_t width = group.len;
    const char *end = text;

    while (group.len > 0 && saip_decode(&bytes, SAIP_HEX, group)) {
        end = group.data + group.len;
        if (group.len != width || width >= WHOLE_HEX_KEY)
            break;

        group = hex_group(end + strspn(end, " \t\n:,-"));
        if (group.len != width && (width < SHORTEST_WRAPPED_LINE || *end != '\n'))
            break;
    }
    if (bytes.len < SHORTEST_VALUE)
        return 0;

    if (!read_structure(search, &bytes))
        saip_key_note_bare(search, saip_buf_span(&bytes), before, "hex key");
    return (size_t)(end - text);
}

static size_t base64_length(const char *text)
{
    size_t len = strspn(text, BASE64_DIGITS);

    return len > 0 ? len + strspn(text + len, "=") : 0;
}

/* DER and SSH keys without their armour, on one line or wrapped over several. */
static size_t read_wrapped(struct saip_key_search *search, const char *text)
{
    size_t len = 0;

    if (text[0] != 'M' && strncmp(text, "AAAA", 4) != 0 && strncmp(text, "b3Bl", 4) != 0)
        return 0;

    for (int lines = 0; lines < MOST_WRAPPED_LINES; lines++) {
        SAIP_SECRET_BUF(bytes);
        size_t line_len = base64_length(text + len);

        len += line_len;
        if (saip_key_decode_base64(&bytes, saip_span(text, len)) && read_structure(search, &bytes))
            return len;
        if (line_len < SHORTEST_WRAPPED_LINE || text[len++] != '\n')
            break;
    }
    return 0;
}

static size_t read_base64(struct saip_key_search *search, const char *text, struct saip_span before)
{
    SAIP_SECRET_BUF(bytes);
    size_t len = base64_length(text);

    if (len < SHORTEST_WRAPPED_LINE || !saip_key_decode_base64(&bytes, saip_span(text, len)))
        return 0;

    saip_key_note_bare(search, saip_buf_span(&bytes), before, "base64 key");
    return len;
}

/* Reads every value, and keeps the rest as prose. */
static void scan(struct saip_key_search *search, const char *text, struct saip_buf *prose)
{
    size_t since_value = 0;

    while (*text && !search->refused) {
        struct saip_span before =
            saip_span(saip_buf_text(prose) + since_value, prose->len - since_value);
        size_t len = read_hex(search, text, before);

        if (len == 0)
            len = read_wrapped(search, text);
        if (len == 0)
            len = read_base64(search, text, before);

        if (len > 0) {
            since_value = prose->len;
        } else {
            len = base64_length(text);
            len += len == 0;
            saip_buf_add(prose, text, len);
        }
        text += len;
    }
}

void saip_key_read_text(struct saip_key_search *search, struct saip_span bytes)
{
    SAIP_SECRET_BUF(decoded);
    SAIP_SECRET_BUF(text);
    SAIP_SECRET_BUF(prose);
    struct saip_error cause;

    if (!saip_text_decode(bytes, &decoded, &cause)) {
        saip_key_refuse(search, "found %zu bytes that are neither DER nor a raw key of 32, and %s",
                        bytes.len, cause.message);
        return;
    }
    if (saip_span_trim(saip_buf_span(&decoded)).len == 0) {
        saip_key_refuse(search, "found no key: it is empty");
        return;
    }

    repair(saip_buf_span(&decoded), &text);
    if (!text.failed) {
        saip_key_read_jwks(search, &text);
        saip_key_read_pems(search, &text);
        scan(search, text.data, &prose);
    }

    if (text.failed || prose.failed)
        saip_key_refuse(search, "out of memory");
    saip_key_settle_bare(search, saip_buf_span(&prose));
}
