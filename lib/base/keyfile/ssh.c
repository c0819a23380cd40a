/* Keys in SSH's wire form (RFC 4253 §6.6, and OpenSSH's PROTOCOL.certkeys and PROTOCOL.key). */
#include "base/keyfile/search.h"

static const char private_form[] = "OpenSSH private key";

/* A prefix covers the type's certificates as well. */
static const struct {
    const char *prefix;
    const char *what;
} other_types[] = {
    {"ssh-rsa", "an RSA key"},
    {"ssh-dss", "a DSA key"},
    {"ssh-ed448", "an Ed448 key"},
    {"ecdsa-sha2-nistp256", "an ECDSA key on curve P-256"},
    {"ecdsa-sha2-nistp384", "an ECDSA key on curve P-384"},
    {"ecdsa-sha2-nistp521", "an ECDSA key on curve P-521"},
    {"sk-", "the key of a FIDO security key (sk-), which signs only for SSH"},
};

static bool take_string(struct saip_span *from, struct saip_span *out)
{
    struct saip_span rest = *from;
    uint64_t len = 0;

    if (!saip_take_integer(&rest, 4, &len) || !saip_take(&rest, len, out))
        return false;

    *from = rest;
    return true;
}

static bool take_key(struct saip_span *from, struct saip_span *key)
{
    return take_string(from, key) && key->len == SAIP_KEY_SIZE;
}

static bool read_public(struct saip_key_search *search, struct saip_span blob, const char *form)
{
    struct saip_span type;
    struct saip_span nonce;
    struct saip_span key;

    if (!take_string(&blob, &type))
        return false;

    if (saip_span_is(type, "ssh-ed25519") && take_key(&blob, &key) && blob.len == 0) {
        saip_key_found_public(search, key.data, form);
        return true;
    }
    if (saip_span_is(type, "ssh-ed25519-cert-v01@openssh.com") && take_string(&blob, &nonce) &&
        take_key(&blob, &key)) {
        saip_key_found_public(search, key.data, "OpenSSH certificate");
        return true;
    }

    for (size_t i = 0; i < SAIP_COUNT(other_types); i++) {
        if (saip_take_prefix(&type, other_types[i].prefix)) {
            saip_key_found_other(search, other_types[i].what);
            return true;
        }
    }
    return false;
}

/* The comment and the padding that follow the key are not needed. */
static void read_secret(struct saip_key_search *search, struct saip_span section)
{
    struct saip_span checks;
    struct saip_span type;
    struct saip_span key;
    struct saip_span secret;

    if (saip_take(&section, 8, &checks) && take_string(&section, &type) &&
        take_key(&section, &key) && take_string(&section, &secret) &&
        secret.len == sizeof(struct saip_secret_key))
        saip_key_found_seed(search, secret.data, key.data, private_form);
    else
        saip_key_found_damaged(search, private_form);
}

static bool read_private(struct saip_key_search *search, struct saip_span bytes)
{
    struct saip_span cipher;
    struct saip_span unused;
    struct saip_span blob;
    struct saip_span section;
    uint64_t count = 0;

    if (!saip_take_prefix(&bytes, "openssh-key-v1") || !saip_take(&bytes, 1, &unused) ||
        !take_string(&bytes, &cipher) || !take_string(&bytes, &unused) ||
        !take_string(&bytes, &unused) || !saip_take_integer(&bytes, 4, &count) || count != 1 ||
        !take_string(&bytes, &blob) || !take_string(&bytes, &section))
        return false;

    /* The public half is in clear even when the rest is not. */
    bool encrypted = !saip_span_is(cipher, "none");
    if (!read_public(search, blob, encrypted ? "encrypted OpenSSH private key" : private_form))
        return false;

    if (!encrypted)
        read_secret(search, section);
    return true;
}

bool saip_key_read_ssh(struct saip_key_search *search, struct saip_span bytes)
{
    return read_public(search, bytes, "OpenSSH public key") || read_private(search, bytes);
}
