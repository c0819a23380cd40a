/* Bytes in no structure. A public key, a seed, an X25519 key and a SHA-256 hash are all 32 bytes,
 * and one in sixteen of the last three is a valid point, so the words around them must decide. */
#include "base/keyfile/search.h"

#include <ctype.h>
#include <strings.h>

#include <sodium.h>

#include "base/names.h"

enum { LABEL_SIZE = 48 };

struct hint {
    const char *word;
    const char *what;
};

/* Kinds with 32-byte values of their own, as `openssl pkey -text` and other tools name them. */
static const struct hint lookalikes[] = {
    {"x25519", "an X25519 key"},
    {"curve25519", "an X25519 key"},
    {"[interface]", "a WireGuard (X25519) key"},
    {"[peer]", "a WireGuard (X25519) key"},
    {"prime256v1", "an ECDSA key on curve P-256"},
    {"P-256", "an ECDSA key on curve P-256"},
    {"secp256k1", "an ECDSA key on curve secp256k1"},
    {NULL, NULL},
};

static const struct hint other_kinds[] = {
    {"modulus:", "an RSA key"},
    {"ssh-rsa", "an RSA key"},
    {"P-384", "an ECDSA key on curve P-384"},
    {"P-521", "an ECDSA key on curve P-521"},
    {"ed448", "an Ed448 key"},
    {"x448", "an X448 key"},
    {NULL, NULL},
};

static const char *const private_labels[] = {
    "priv", "private", "privkey", "privatekey", "secret", "secretkey", "seed", "sk", "d", NULL,
};
static const char *const public_labels[] = {"pub", "public", "pubkey", "publickey", "pk", NULL};
static const char *const digest_words[] = {"sha2",     "sha-2",  "fingerprint", "thumbprint",
                                           "checksum", "digest", "hash",        NULL};

bool saip_keyfile_says_private(struct saip_span words)
{
    for (size_t at = 0; at + 4 <= words.len; at++) {
        struct saip_span word = saip_span(words.data + at, words.len - at < 7 ? words.len - at : 7);

        /* The footers of business mail speak of privacy and privilege. */
        if (strncasecmp(word.data, "priv", 4) == 0 && !saip_key_mentions(word, "privacy") &&
            !saip_key_mentions(word, "privil"))
            return true;
    }
    return saip_key_mentions(words, "secret") || saip_key_mentions(words, "seed") ||
           saip_key_mentions(words, "geheim");
}

/* The last line before a value that has words on it, from its last comma on. */
static struct saip_span last_phrase(struct saip_span before)
{
    while (before.len > 0 && !isalnum((uint8_t)before.data[before.len - 1]))
        before.len--;

    size_t start = before.len;
    while (start > 0 && before.data[start - 1] != '\n' && before.data[start - 1] != ',')
        start--;
    return saip_span(before.data + start, before.len - start);
}

/* A label is a whole phrase, so that "this is not the private key" is none. */
static enum saip_key_label read_label(struct saip_span before)
{
    static const char *const fillers[] = {"ed25519", "base64url", "base64", "hex"};
    struct saip_span phrase = last_phrase(before);
    char label[LABEL_SIZE] = "";
    size_t len = 0;

    for (size_t i = 0; i < phrase.len && len + 1 < sizeof label; i++) {
        if (isalnum((uint8_t)phrase.data[i]))
            label[len++] = (char)tolower((uint8_t)phrase.data[i]);
    }
    for (size_t i = 0; i < SAIP_COUNT(fillers); i++) {
        char *filler = strstr(label, fillers[i]);
        const char *rest = filler ? filler + strlen(fillers[i]) : NULL;

        if (rest)
            memmove(filler, rest, strlen(rest) + 1);
    }

    if (saip_names_find(private_labels, label) >= 0)
        return SAIP_LABEL_PRIVATE;
    if (saip_names_find(public_labels, label) >= 0)
        return SAIP_LABEL_PUBLIC;

    for (size_t i = 0; digest_words[i]; i++) {
        if (saip_key_mentions(phrase, digest_words[i]))
            return SAIP_LABEL_DIGEST;
    }
    return SAIP_LABEL_NONE;
}

static bool is_seed_of(const void *seed, const void *public_key)
{
    SAIP_SECRET_KEY(secret);

    saip_secret_key_from_seed(seed, &secret);
    return sodium_memcmp(saip_secret_key_public(&secret).bytes, public_key, SAIP_KEY_SIZE) == 0;
}

/* The start of an SSH or DER key. Cut to 32 bytes, a private one holds half of its seed. */
bool saip_key_is_cut_short(struct saip_span bytes)
{
    size_t head = bytes.len < 16 ? bytes.len : 16;

    return memmem(bytes.data, head, "\x0Bssh-ed", 7) ||
           memmem(bytes.data, head, "\x30\x05\x06\x03\x2B\x65", 6);
}

void saip_key_note_bare(struct saip_key_search *search, struct saip_span bytes,
                        struct saip_span before, const char *form)
{
    if (saip_key_is_cut_short(bytes)) {
        saip_key_found_damaged(search, "key");
        return;
    }
    if (bytes.len == sizeof search->key.secret &&
        is_seed_of(bytes.data, bytes.data + SAIP_KEY_SIZE)) {
        saip_key_found_seed(search, bytes.data, NULL, "libsodium secret key");
        return;
    }
    if (bytes.len != SAIP_KEY_SIZE) {
        search->odd_size = search->odd_size > 0 ? search->odd_size : bytes.len;
        return;
    }
    if (search->bare_count == SAIP_BARE_KEYS_MAX) {
        saip_key_found_two(search);
        return;
    }

    struct saip_bare_key *bare = &search->bare[search->bare_count++];
    memcpy(bare->value.bytes, bytes.data, SAIP_KEY_SIZE);
    bare->label = read_label(before);
    bare->form = form;
}

static void name_hinted(struct saip_key_search *search, const struct hint *hints,
                        struct saip_span prose)
{
    if (saip_key_mentions(prose, "ed25519"))
        return;

    for (; hints->word; hints++) {
        if (saip_key_mentions(prose, hints->word))
            saip_key_found_other(search, hints->what);
    }
}

/* A seed beside its own public key is one, whatever the words say. */
static void find_pair(struct saip_key_search *search)
{
    for (size_t i = 0; i < search->bare_count; i++) {
        const uint8_t *seed = search->bare[i].value.bytes;
        bool paired = search->key.form && is_seed_of(seed, search->key.public_key.bytes);

        for (size_t j = 0; !paired && j < search->bare_count; j++)
            paired = j != i && is_seed_of(seed, search->bare[j].value.bytes);
        if (paired)
            saip_key_found_seed(search, seed, NULL, "key pair");
    }
}

/* Beside a key that is certain, a value counts only if it claims to be a key or could be one. */
static void compare_with_found(struct saip_key_search *search, const struct saip_bare_key *bare)
{
    struct saip_error unused;

    if (bare->label == SAIP_LABEL_DIGEST || is_seed_of(&bare->value, &search->key.public_key))
        return;
    if (bare->label == SAIP_LABEL_PRIVATE)
        saip_key_found_two(search);
    else if (bare->label == SAIP_LABEL_PUBLIC || saip_public_key_check(&bare->value, &unused))
        saip_key_found_public(search, bare->value.bytes, bare->form);
}

static void take_alone(struct saip_key_search *search, const struct saip_bare_key *bare,
                       struct saip_span prose)
{
    if (bare->label == SAIP_LABEL_DIGEST)
        return;

    if (bare->label == SAIP_LABEL_PRIVATE)
        saip_key_found_seed(search, bare->value.bytes, NULL, "private seed");
    else if (bare->label == SAIP_LABEL_PUBLIC ||
             !(search->called_private || saip_keyfile_says_private(prose)))
        saip_key_found_public(search, bare->value.bytes, bare->form);
    else
        saip_key_refuse(search,
                        "found 32 bare bytes that the name or the words around them call private; "
                        "if they are not, write 'public key:' before them, or if they are an "
                        "Ed25519 seed, 'private key:'");
}

static void explain_absence(struct saip_key_search *search, struct saip_span prose)
{
    name_hinted(search, other_kinds, prose);

    if (saip_key_mentions(prose, "ssh-ed25519"))
        saip_key_found_damaged(search, "OpenSSH public key");
    else if (search->bare_count > 0)
        saip_key_refuse(search, "found a fingerprint or a hash, not the key itself");
    else if (search->odd_size == sizeof search->key.secret)
        saip_key_refuse(search, "found 64 bytes that are not a seed followed by its public key; "
                                "they may be a signature or an ECDSA point");
    else if (search->odd_size > 0)
        saip_key_refuse(search, "found a value of %zu bytes, but an Ed25519 key has 32%s",
                        search->odd_size,
                        search->odd_size == 65 ? "; it may be an ECDSA point" : "");
}

void saip_key_settle_bare(struct saip_key_search *search, struct saip_span prose)
{
    find_pair(search);
    if (search->key.form) {
        for (size_t i = 0; i < search->bare_count; i++)
            compare_with_found(search, &search->bare[i]);
        return;
    }

    name_hinted(search, lookalikes, prose);
    for (size_t i = 0; i < search->bare_count; i++)
        take_alone(search, &search->bare[i], prose);
    if (!search->key.form)
        explain_absence(search, prose);
}
