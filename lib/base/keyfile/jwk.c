/* JSON Web Keys (RFC 7517, RFC 8037), alone or inside a key set, other JSON or prose. */
#include "base/keyfile/search.h"

#include <strings.h>

#include <jansson.h>

static const struct {
    const char *name;
    const char *what;
} other_kinds[] = {
    {"RSA", "an RSA key"},
    {"P-256", "an ECDSA key on curve P-256"},
    {"P-384", "an ECDSA key on curve P-384"},
    {"P-521", "an ECDSA key on curve P-521"},
    {"secp256k1", "an ECDSA key on curve secp256k1"},
    {"X25519", "an X25519 key"},
    {"X448", "an X448 key"},
    {"Ed448", "an Ed448 key"},
    {"oct", "a symmetric key"},
};

static bool take_token(struct saip_span *from, const char *token)
{
    *from = saip_span_trim(*from);
    return saip_take_prefix(from, token);
}

/* jansson frees what it has read without wiping it. So it reads a copy in which the value of each
 * "d" has given way to spaces, and the secret is taken from the original. */
static bool find_secret(struct saip_span *from, struct saip_span *value)
{
    struct saip_span before;

    while (saip_take_until(from, '"', &before)) {
        if (saip_take_prefix(from, "d\"") && take_token(from, ":") && take_token(from, "\"") &&
            saip_take_until(from, '"', value))
            return true;
    }
    return false;
}

static void hide_secrets(struct saip_buf *copy)
{
    struct saip_span rest = saip_buf_span(copy);
    struct saip_span value;

    while (find_secret(&rest, &value))
        memset(copy->data + (value.data - copy->data), ' ', value.len);
}

static const char *member(const json_t *object, const char *name)
{
    const char *value = json_string_value(json_object_get(object, name));

    return value ? value : "";
}

static void name_other(struct saip_key_search *search, const json_t *jwk)
{
    for (size_t i = 0; i < SAIP_COUNT(other_kinds); i++) {
        if (strcasecmp(member(jwk, "kty"), other_kinds[i].name) == 0 ||
            strcasecmp(member(jwk, "crv"), other_kinds[i].name) == 0)
            saip_key_found_other(search, other_kinds[i].what);
    }
    saip_key_found_other(search, "a JWK whose \"crv\" is not Ed25519");
}

static bool decode_key(struct saip_buf *out, struct saip_span text)
{
    return saip_key_decode_base64(out, text) && out->len == SAIP_KEY_SIZE;
}

static void read_jwk(struct saip_key_search *search, const json_t *jwk, struct saip_span source)
{
    SAIP_SECRET_BUF(x);
    SAIP_SECRET_BUF(d);
    struct saip_span secret;
    bool has_x = decode_key(&x, saip_span_of(member(jwk, "x")));
    bool has_d = json_object_get(jwk, "d");

    if (strcasecmp(member(jwk, "kty"), "OKP") != 0 ||
        strcasecmp(member(jwk, "crv"), "Ed25519") != 0)
        name_other(search, jwk);
    else if (has_x && !has_d)
        saip_key_found_public(search, x.data, "JWK");
    else if (has_d && find_secret(&source, &secret) && decode_key(&d, secret))
        saip_key_found_seed(search, d.data, has_x ? x.data : NULL, "private JWK");
    else
        saip_key_found_damaged(search, "JWK");
}

/* Python prints a dictionary with single quotes. */
static void use_double_quotes(struct saip_buf *text)
{
    if (!strstr(text->data, "'kty'"))
        return;

    for (char *quote = text->data; (quote = strchr(quote, '\''));)
        *quote = '"';
}

/* The brace that opens the object in which `member_name` stands, or NULL. */
static const char *find_opening(const char *text, const char *member_name)
{
    size_t depth = 0;

    for (const char *at = member_name; at > text;) {
        at--;
        if (*at == '{' && depth == 0)
            return at;
        depth += *at == '}';
        depth -= *at == '{';
    }
    return NULL;
}

void saip_key_read_jwks(struct saip_key_search *search, struct saip_buf *text)
{
    SAIP_SECRET_BUF(copy);

    use_double_quotes(text);
    if (!strstr(text->data, "\"kty\""))
        return;

    saip_buf_add_span(&copy, saip_buf_span(text));
    hide_secrets(&copy);

    const char *rest = saip_buf_text(&copy);
    for (const char *name; !search->refused && (name = strstr(rest, "\"kty\""));) {
        const char *opening = find_opening(rest, name);
        json_error_t error;
        json_auto_t *jwk =
            opening ? json_loads(opening, JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES, &error)
                    : NULL;

        if (!jwk) {
            saip_key_found_damaged(search, "JWK");
            return;
        }

        char *source = text->data + (opening - copy.data);
        read_jwk(search, jwk, saip_span(source, (size_t)error.position));
        memset(source, '\n', (size_t)error.position);
        rest = opening + error.position;
    }
    if (copy.failed)
        saip_key_refuse(search, "out of memory");
}
