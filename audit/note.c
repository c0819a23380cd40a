#include "audit/note.h"

#include "base/encoding.h"
#include "base/hash.h"
#include "base/utf8.h"

#define SIGNATURE_MARK "\xE2\x80\x94 "

enum { ED25519_TYPE = 0x01, KEY_ID_SIZE = 4 };

struct typed_key {
    uint8_t type;
    struct saip_public_key key;
};

struct signature_blob {
    uint8_t key_id[KEY_ID_SIZE];
    struct saip_signature signature;
};

/* The key id is the first KEY_ID_SIZE bytes of this. */
static struct saip_hash key_hash(const char *name, const struct saip_public_key *key)
{
    struct typed_key typed = {ED25519_TYPE, *key};
    struct saip_span parts[] = {saip_span_of(name), saip_span_of("\n"),
                                saip_span(&typed, sizeof typed)};

    return saip_sha256_parts(parts, SAIP_COUNT(parts));
}

bool note_name_check(const char *name, struct saip_error *err)
{
    size_t len = 0;

    while (name[len] > ' ' && name[len] <= '~' && name[len] != '+')
        len++;

    if (len == 0 || len > NOTE_NAME_MAX || name[len] != '\0')
        return saip_fail(err, SAIP_E_INVALID,
                         "a log's name is 1 to %d visible ASCII characters without '+'",
                         NOTE_NAME_MAX);
    return true;
}

void note_key_write(struct saip_buf *out, const struct note_key *key)
{
    struct typed_key typed = {ED25519_TYPE, key->key};

    saip_buf_printf(out, "%s+", key->name);
    saip_encode(out, SAIP_HEX, key_hash(key->name, &key->key).bytes, KEY_ID_SIZE);
    saip_buf_add_text(out, "+");
    saip_encode(out, SAIP_BASE64, &typed, sizeof typed);
}

bool note_key_parse(struct saip_span text, struct note_key *out, struct saip_error *err)
{
    struct note_key key = {0};
    struct typed_key typed;
    struct saip_span name;
    struct saip_span hex;
    uint8_t id[KEY_ID_SIZE];

    if (!saip_take_until(&text, '+', &name) || !saip_take_until(&text, '+', &hex) ||
        !saip_span_copy(name, key.name, sizeof key.name) || !note_name_check(key.name, err) ||
        !saip_decode_exact(id, sizeof id, SAIP_HEX, hex) ||
        !saip_decode_exact(&typed, sizeof typed, SAIP_BASE64, text) || typed.type != ED25519_TYPE)
        return saip_fail(err, SAIP_E_INVALID_KEY,
                         "a log key is an Ed25519 verifier key of the form name+1a2b3c4d+base64");

    key.key = typed.key;
    if (memcmp(key_hash(key.name, &key.key).bytes, id, sizeof id) != 0)
        return saip_fail(err, SAIP_E_INVALID_KEY, "the log key is damaged: its id does not match");
    if (!saip_public_key_check(&key.key, err))
        return false;

    *out = key;
    return true;
}

bool note_key_equal(const struct note_key *a, const struct note_key *b)
{
    return strcmp(a->name, b->name) == 0 && saip_public_key_equal(&a->key, &b->key);
}

bool note_sign(struct saip_buf *out, struct saip_span text, const char *name,
               const struct saip_signer *signer, struct saip_error *err)
{
    struct signature_blob blob;

    memcpy(blob.key_id, key_hash(name, &signer->key).bytes, sizeof blob.key_id);
    if (!signer->sign(signer->context, text, &blob.signature, err))
        return false;

    saip_buf_add_span(out, text);
    saip_buf_printf(out, "\n" SIGNATURE_MARK "%s ", name);
    saip_encode(out, SAIP_BASE64, &blob, sizeof blob);
    saip_buf_add_text(out, "\n");
    return saip_buf_check(out, err);
}

/* Splits at the last empty line. */
static bool split(struct saip_span note, struct saip_span *text, struct saip_span *signatures)
{
    size_t text_len = 0;

    if (note.len > NOTE_MAX || !saip_utf8_is_valid(note))
        return false;

    for (size_t i = 0; i < note.len; i++) {
        if ((uint8_t)note.data[i] < ' ' && note.data[i] != '\n')
            return false;
        if (i > 0 && note.data[i - 1] == '\n' && note.data[i] == '\n')
            text_len = i;
    }

    *signatures = note;
    return text_len > 0 && saip_take(signatures, text_len, text) &&
           saip_take_prefix(signatures, "\n");
}

static bool take_signature(struct saip_span *from, struct saip_span *name, struct saip_buf *blob)
{
    struct saip_span line;

    return saip_take_until(from, '\n', &line) && saip_take_prefix(&line, SIGNATURE_MARK) &&
           saip_take_until(&line, ' ', name) && name->len > 0 &&
           saip_decode(blob, SAIP_BASE64, line) && blob->len > KEY_ID_SIZE;
}

bool note_open(struct saip_span note, const struct note_key *key, struct saip_span *text,
               struct saip_error *err)
{
    struct saip_hash id = key_hash(key->name, &key->key);
    struct saip_span body;
    struct saip_span lines;
    bool is_signed = false;

    if (!split(note, &body, &lines))
        return saip_fail(err, SAIP_E_INVALID_PROOF, "not a signed note");

    while (lines.len > 0) {
        struct saip_span name;
        SAIP_BUF(bytes);

        if (!take_signature(&lines, &name, &bytes))
            return saip_fail(err, SAIP_E_INVALID_PROOF, "the note has a malformed signature line");
        if (!saip_span_is(name, key->name) || memcmp(bytes.data, id.bytes, KEY_ID_SIZE) != 0)
            continue;

        const struct signature_blob *blob = (const void *)bytes.data;
        if (bytes.len != sizeof *blob || !saip_verify(&key->key, body, &blob->signature))
            return saip_fail(err, SAIP_E_BAD_SIGNATURE, "the signature of %s on the note is wrong",
                             key->name);
        is_signed = true;
    }
    if (!is_signed)
        return saip_fail(err, SAIP_E_BAD_SIGNATURE, "the note is not signed by this key of %s",
                         key->name);

    *text = body;
    return true;
}
