/* Armoured blocks (RFC 7468, RFC 4716), however mail, chat or a script has laid them out. */
#include "base/keyfile/search.h"

/* What may stand between the base64 of a block that was quoted, or pasted into source code. */
static const char decoration[] = " \t\n>|#*;\"'`,\\";

struct block {
    char *start;
    char *end;
    struct saip_span label;
    struct saip_span body;
    bool closed;
};

/* Finds "-BEGIN " or "- BEGIN ", and likewise END. Word processors change the number of dashes. */
static char *find_boundary(char *text, const char *word)
{
    for (char *at = text; (at = strstr(at, word)); at++) {
        size_t before = (size_t)(at - text);

        if ((before >= 1 && at[-1] == '-') || (before >= 2 && at[-1] == ' ' && at[-2] == '-'))
            return at;
    }
    return NULL;
}

static char *past_boundary(char *word)
{
    word += strcspn(word, "-\n");
    return word + strspn(word, "-");
}

static bool find_block(char *text, struct block *block)
{
    char *begin = find_boundary(text, "BEGIN ");

    if (!begin)
        return false;

    char *body = past_boundary(begin);
    char *end = find_boundary(body, "END ");

    *block = (struct block){
        .start = begin,
        .end = end ? past_boundary(end) : body + strlen(body),
        .label = saip_span(begin, (size_t)(body - begin)),
        .body = saip_span(body, end ? (size_t)(end - body) : strlen(body)),
        .closed = end,
    };
    while (block->body.len > 0 && strchr("- ", block->body.data[block->body.len - 1]))
        block->body.len--;
    return true;
}

static bool decode_body(struct saip_buf *out, struct saip_span body)
{
    SAIP_SECRET_BUF(digits);
    struct saip_span line;
    bool in_header = false;

    while (saip_take_field(&body, '\n', &line)) {
        /* A header has a colon, and goes on after a backslash. */
        if (in_header || memchr(line.data, ':', line.len)) {
            in_header = line.len > 0 && line.data[line.len - 1] == '\\';
            continue;
        }

        for (size_t i = 0; i < line.len; i++) {
            if (!strchr(decoration, line.data[i]))
                saip_buf_add(&digits, line.data + i, 1);
        }
    }
    return saip_key_decode_base64(out, saip_buf_span(&digits));
}

static bool read_body(struct saip_key_search *search, struct saip_span body)
{
    SAIP_SECRET_BUF(bytes);

    return decode_body(&bytes, body) && (saip_key_read_der(search, saip_buf_span(&bytes)) ||
                                         saip_key_read_ssh(search, saip_buf_span(&bytes)));
}

/* False for a block that is not meant to hold a key, such as a signed message. */
static bool read_block(struct saip_key_search *search, const struct block *block)
{
    struct saip_span label = block->label;

    if (!saip_key_mentions(label, "KEY") && !saip_key_mentions(label, "CERTIFICATE"))
        return false;

    if (saip_key_mentions(label, "PGP"))
        saip_key_found_other(search, "a PGP key");
    else if (saip_key_mentions(label, "RSA"))
        saip_key_found_other(search, "an RSA key");
    else if (saip_key_mentions(label, " DSA"))
        saip_key_found_other(search, "a DSA key");
    else if (saip_key_mentions(label, "ENCRYPTED") || saip_key_mentions(block->body, ",ENCRYPTED"))
        saip_key_found_encrypted(search);
    else if (!block->closed)
        saip_key_refuse(search, "the PEM block has no END line; copy it again from its source");
    else if (!read_body(search, block->body))
        saip_key_refuse(search, "the PEM block is damaged, or holds a kind of key other than "
                                "Ed25519; copy it again from its source");
    return true;
}

void saip_key_read_pems(struct saip_key_search *search, struct saip_buf *text)
{
    struct block block;

    for (char *rest = text->data; !search->refused && find_block(rest, &block);) {
        bool is_key = read_block(search, &block);

        if (is_key)
            memset(block.start, '\n', (size_t)(block.end - block.start));
        rest = is_key ? block.end : block.start + block.label.len;
    }
}
