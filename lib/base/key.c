#include "base/key.h"

#include <sodium.h>

#include "base/encoding.h"
#include "base/hash.h"

void saip_secret_key_generate(struct saip_secret_key *out)
{
    struct saip_public_key unused;

    crypto_sign_keypair(unused.bytes, out->bytes);
}

void saip_secret_key_from_seed(const uint8_t seed[32], struct saip_secret_key *out)
{
    struct saip_public_key unused;

    crypto_sign_seed_keypair(unused.bytes, out->bytes, seed);
}

void saip_secret_key_wipe(struct saip_secret_key *key)
{
    sodium_memzero(key, sizeof *key);
}

struct saip_public_key saip_secret_key_public(const struct saip_secret_key *key)
{
    struct saip_public_key half;

    crypto_sign_ed25519_sk_to_pk(half.bytes, key->bytes);
    return half;
}

static bool sign_in_memory(void *context, struct saip_span message, struct saip_signature *out,
                           struct saip_error *err)
{
    const struct saip_secret_key *key = context;

    if (crypto_sign_detached(out->bytes, NULL, (const uint8_t *)message.data, message.len,
                             key->bytes) != 0)
        return saip_fail(err, SAIP_E_INTERNAL, "signing failed");
    return true;
}

struct saip_signer saip_secret_key_signer(struct saip_secret_key *key)
{
    return (struct saip_signer){saip_secret_key_public(key), sign_in_memory, key};
}

bool saip_public_key_check(const struct saip_public_key *key, struct saip_error *err)
{
    /* libsodium's verification alone would accept a point of mixed order. */
    if (crypto_core_ed25519_is_valid_point(key->bytes) != 1)
        return saip_fail(err, SAIP_E_INVALID_KEY,
                         "found 32 bytes that are not a valid Ed25519 point; they may be damaged, "
                         "an X25519 key or a private seed");
    return true;
}

bool saip_public_key_parse(const char *text, struct saip_public_key *out, struct saip_error *err)
{
    struct saip_public_key key;

    if (!saip_decode_exact(key.bytes, sizeof key.bytes, SAIP_BASE64URL, saip_span_of(text)))
        return saip_fail(err, SAIP_E_INVALID_KEY,
                         "a public key is 32 bytes in base64url without padding");
    if (!saip_public_key_check(&key, err))
        return false;

    *out = key;
    return true;
}

bool saip_public_key_equal(const struct saip_public_key *a, const struct saip_public_key *b)
{
    return memcmp(a->bytes, b->bytes, sizeof a->bytes) == 0;
}

static struct saip_key_text text_of(const uint8_t bytes[32])
{
    struct saip_key_text out;

    sodium_bin2base64(out.text, sizeof out.text, bytes, 32,
                      sodium_base64_VARIANT_URLSAFE_NO_PADDING);
    return out;
}

struct saip_key_text saip_public_key_text(const struct saip_public_key *key)
{
    return text_of(key->bytes);
}

struct saip_key_text saip_public_key_thumbprint(const struct saip_public_key *key)
{
    struct saip_key_text x = text_of(key->bytes);
    struct saip_span parts[] = {
        saip_span_of("{\"crv\":\"Ed25519\",\"kty\":\"OKP\",\"x\":\""),
        saip_span_of(x.text),
        saip_span_of("\"}"),
    };
    struct saip_hash hash = saip_sha256_parts(parts, SAIP_COUNT(parts));

    return text_of(hash.bytes);
}

bool saip_verify(const struct saip_public_key *key, struct saip_span message,
                 const struct saip_signature *signature)
{
    return crypto_sign_verify_detached(signature->bytes, (const uint8_t *)message.data, message.len,
                                       key->bytes) == 0;
}
