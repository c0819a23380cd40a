#include "base/keyfile/search.h"

#include <stdio.h>
#include <strings.h>

#include "base/encoding.h"

void saip_key_refuse(struct saip_key_search *search, const char *format, ...)
{
    char message[sizeof search->err->message];
    va_list args;

    if (search->refused)
        return;

    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);

    saip_error_set(search->err, SAIP_E_INVALID_KEY, "%s", message);
    search->refused = true;
}

void saip_key_found_other(struct saip_key_search *search, const char *what)
{
    saip_key_refuse(search,
                    "found %s, but only Ed25519 keys can be used; make one with: openssl genpkey "
                    "-algorithm ed25519",
                    what);
}

void saip_key_found_damaged(struct saip_key_search *search, const char *form)
{
    saip_key_refuse(search, "the %s is damaged or cut short; copy it again from its source", form);
}

void saip_key_found_encrypted(struct saip_key_search *search)
{
    saip_key_refuse(search, "found an encrypted private key; get its public key with: openssl pkey "
                            "-in FILE -pubout");
}

void saip_key_found_two(struct saip_key_search *search)
{
    saip_key_refuse(search, "found two different keys; keep only the one that you mean");
}

void saip_key_found_public(struct saip_key_search *search, const void *key, const char *form)
{
    struct saip_public_key found;

    memcpy(found.bytes, key, sizeof found.bytes);
    if (!search->key.form)
        search->key = (struct saip_keyfile){.public_key = found, .form = form};
    else if (!saip_public_key_equal(&found, &search->key.public_key))
        saip_key_found_two(search);
}

void saip_key_found_seed(struct saip_key_search *search, const void *seed, const void *stated,
                         const char *form)
{
    SAIP_SECRET_KEY(secret);

    saip_secret_key_from_seed(seed, &secret);
    struct saip_public_key half = saip_secret_key_public(&secret);

    if (stated && memcmp(stated, half.bytes, sizeof half.bytes) != 0) {
        saip_key_refuse(search, "the two halves of the %s do not belong together", form);
        return;
    }

    saip_key_found_public(search, half.bytes, form);
    if (search->key.has_secret)
        return;

    search->key.has_secret = true;
    search->key.secret = secret;
    search->key.form = form;
}

bool saip_key_mentions(struct saip_span text, const char *word)
{
    size_t len = strlen(word);

    for (size_t at = 0; at + len <= text.len; at++) {
        if (strncasecmp(text.data + at, word, len) == 0)
            return true;
    }
    return false;
}

bool saip_key_decode_base64(struct saip_buf *out, struct saip_span text)
{
    SAIP_SECRET_BUF(digits);

    text = saip_span_trim(text);
    while (text.len > 0 && text.data[text.len - 1] == '=')
        text.len--;

    for (size_t i = 0; i < text.len; i++) {
        const char *digit = text.data + i;

        if (*digit != ' ' && *digit != '\t' && *digit != '\n')
            saip_buf_add(&digits, *digit == '+' ? "-" : *digit == '/' ? "_" : digit, 1);
    }
    return !digits.failed && saip_decode(out, SAIP_BASE64URL, saip_buf_span(&digits));
}
