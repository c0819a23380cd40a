#include "tests/unit/support.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/encoding.h"
#include "base/file.h"
#include "base/keyfile/keyfile.h"

/* The identity key of tests/fixtures/vectors/saip.json. */
#define KEY "iOeV5ls4IGCTNpPeThfyfOJyd-q79caYdgJ2iRyPZys"
#define KEY_HEX "88e795e65b382060933693de4e17f27ce27277eabbf5c698760276891c8f672b"
#define SEED "W9U2mKyfEjUwLXBOLcqhuh44uyEkEI6tB0rjv3XfMEc"
#define SEED_HEX "5bd53698ac9f1235302d704e2dcaa1ba1e38bb2124108ead074ae3bf75df3047"
#define SPKI "MCowBQYDK2VwAyEAiOeV5ls4IGCTNpPeThfyfOJyd+q79caYdgJ2iRyPZys="
#define PEM "-----BEGIN PUBLIC KEY-----\n" SPKI "\n-----END PUBLIC KEY-----\n"
#define SSH "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIIjnleZbOCBgkzaT3k4X8nzicnfqu/XGmHYCdokcj2cr"
#define JWK "{\"kty\":\"OKP\",\"crv\":\"Ed25519\",\"x\":\"" KEY "\"}"
#define PKCS8_V2_HEX "3051020101300506032b657004220420" SEED_HEX "812100"

/* Another valid point. As a seed it stands for the one in sixteen that could pass for a key. */
#define OTHER "bujAdz5jrc27DBBrXdrS4xTWKh8nHrEZ4m_4RDnUe1Q"
#define OTHER_HEX "6ee8c0773e63adcdbb0c106b5ddad2e314d62a1f271eb119e26ff84439d47b54"

static const char *const public_fixtures[] = {
    "keys/base64.txt",
    "keys/base64url.txt",
    "keys/hex.txt",
    "keys/key.jwk",
    "keys/openssh.pub",
    "keys/raw.bin",
    "keys/spki-crlf-bom.pem",
    "keys/spki-utf16.pem",
    "keys/spki.der",
    "keys/spki.pem",
    "keys/wrapped/certificate.pem",
    "keys/wrapped/openssh-cert.pub",
    "keys/wrapped/openssh-encrypted",
    "keys/wrapped/request.der",
    "keys/wrapped/rfc4716.pub",
};

static const char *const private_fixtures[] = {
    "keys/private/openssh",
    "keys/private/openssl-text.txt",
    "keys/private/pkcs8.der",
    "keys/private/pkcs8.pem",
};

static void assert_reads(struct saip_span bytes, bool has_secret)
{
    SAIP_KEYFILE(key);
    struct saip_error err;

    if (!saip_keyfile_parse(bytes, &key, &err))
        fail_msg("%.*s: %s", (int)bytes.len, bytes.data, err.message);

    assert_string_equal(saip_public_key_text(&key.public_key).text, KEY);
    assert_int_equal(key.has_secret, has_secret);
    assert_non_null(key.form);

    uint8_t secret[64] = {0};
    if (has_secret)
        assert_true(saip_decode_exact(secret, 64, SAIP_HEX, saip_span_of(SEED_HEX KEY_HEX)));
    assert_memory_equal(key.secret.bytes, secret, sizeof secret);
}

static void assert_refused(struct saip_span bytes, const char *cause)
{
    SAIP_KEYFILE(key);
    struct saip_error err;

    if (saip_keyfile_parse(bytes, &key, &err))
        fail_msg("%.*s was read as a %s", (int)bytes.len, bytes.data, key.form);

    assert_int_equal(err.code, SAIP_E_INVALID_KEY);
    assert_contains(err.message, cause);
    assert_null(key.form);
}

static void assert_text_refused(const char *text, const char *cause)
{
    assert_refused(saip_span_of(text), cause);
}

static void every_public_fixture_holds_the_same_key(void **state)
{
    (void)state;
    for (size_t i = 0; i < SAIP_COUNT(public_fixtures); i++) {
        SAIP_BUF(bytes);

        read_fixture(public_fixtures[i], &bytes);
        assert_reads(saip_buf_span(&bytes), false);
    }
}

static void public_keys_are_found_however_they_were_pasted(void **state)
{
    static const char *const texts[] = {
        "Hi,\n\nhere is the key. Keep the private one safe!\n\n" PEM "\nThanks\n",
        "> > -----BEGIN PUBLIC KEY-----\n> >   " SPKI "\n> > -----END PUBLIC KEY-----\n",
        "# -----BEGIN PUBLIC KEY-----\n# " SPKI "\n# -----END PUBLIC KEY-----\n",
        "-----BEGIN PUBLIC KEY----- " SPKI " -----END PUBLIC KEY-----",
        "-----BEGIN PUBLIC KEY-----" SPKI "-----END PUBLIC KEY-----",
        "KEY=\"-----BEGIN PUBLIC KEY-----\\r\\n" SPKI "\\r\\n-----END PUBLIC KEY-----\\n\"",
        "—–BEGIN PUBLIC KEY—–\n" SPKI "\n—–END PUBLIC KEY—–\n",
        SPKI,
        "MCowBQYDK2VwAyEAiOeV5ls4IGCTNpPeThfyfOJy\nd+q79caYdgJ2iRyPZys=",
        "302a300506032b6570032100" KEY_HEX,
        "from=\"10.0.0.0/8\",command=\"echo a b\",no-pty " SSH " crawler@nyc",
        "[nyc.example.org]:2222,192.0.2.1 " SSH,
        SSH "\n256 SHA256:" OTHER " crawler (ED25519)",
        "PuTTY-User-Key-File-3: ssh-ed25519\nPublic-Lines: 2\n"
        "AAAAC3NzaC1lZDI1NTE5AAAAIIjnleZbOCBgkzaT3k4X8nzicnfqu/XGmHYCdokc\nj2cr\n",
        "{\"keys\": [\n" JWK "\n]}",
        "The key: {'kid': '" OTHER "', 'kty': 'OKP', 'crv': 'Ed25519', 'x': '" KEY "'}.",
        "{\"id\": \"acme.crawler.a\", \"public_key\": \"" KEY "\\u003d\"}",
        "Please add 0x" KEY_HEX " as a key.",
        "88 E7 95 E6 5B 38 20 60 93 36 93 DE 4E 17 F2 7C\n"
        "E2 72 77 EA BB F5 C6 98 76 02 76 89 1C 8F 67 2B",
        "88e795e6 5b382060 933693de 4e17f27c e27277ea bbf5c698 76027689 1c8f672b be",
        "88e795e65b382060933693de4e17f27ce27277eabbf5c698760276891c8f\n672b\n",
        "\u00A0" KEY "\u200B",
        "\x1B[1;32m" KEY "\x1B[0m",
        "PUBLIC_KEY=" KEY "\n# The private key is in the vault.",
        "Our key is " KEY ".\n\nThis mail is privileged. See our privacy policy.",
        PEM SSH "\n" JWK KEY_HEX,
    };

    (void)state;
    for (size_t i = 0; i < SAIP_COUNT(texts); i++)
        assert_reads(saip_span_of(texts[i]), false);
}

static void private_keys_give_both_halves(void **state)
{
    static const char *const texts[] = {
        "{\"d\": \"" SEED "\", \"kty\":\"OKP\",\"crv\":\"Ed25519\",\"x\":\"" KEY "\"}",
        "MC4CAQAwBQYDK2VwBCIEIFvVNpisnxI1MC1wTi3KoboeOLshJBCOrQdK47913zBH",
        "Private key (hex): " SEED_HEX,
        KEY "\n" SEED,
        PEM "seed: " SEED,
    };
    static const char *const binaries[] = {SEED_HEX KEY_HEX, PKCS8_V2_HEX KEY_HEX};

    (void)state;
    for (size_t i = 0; i < SAIP_COUNT(texts); i++)
        assert_reads(saip_span_of(texts[i]), true);

    for (size_t i = 0; i < SAIP_COUNT(binaries); i++) {
        SAIP_BUF(bytes);

        assert_true(saip_decode(&bytes, SAIP_HEX, saip_span_of(binaries[i])));
        assert_reads(saip_buf_span(&bytes), true);
        assert_reads(saip_span_of(binaries[i]), true);
    }

    for (size_t i = 0; i < SAIP_COUNT(private_fixtures); i++) {
        SAIP_BUF(bytes);

        read_fixture(private_fixtures[i], &bytes);
        assert_reads(saip_buf_span(&bytes), true);
    }
}

static void a_seed_that_is_a_valid_point_is_never_the_public_key(void **state)
{
    SAIP_KEYFILE(key);
    struct saip_error err;

    (void)state;
    assert_ok(saip_keyfile_parse(saip_span_of("priv:\n  " OTHER_HEX), &key, &err), err);
    assert_true(key.has_secret);
    assert_string_not_equal(saip_public_key_text(&key.public_key).text, OTHER);

    assert_text_refused("# Keep this secret!\n" OTHER, "call private");
    assert_text_refused(OTHER " <- the seed", "call private");
    assert_text_refused("This is not the private key: " OTHER, "call private");
    assert_text_refused("-----BEGIN PRIVATE KEY-----\n" OTHER "\n-----END PRIVATE KEY-----",
                        "damaged");
    assert_text_refused("{\"kty\":\"OKP\",\"crv\":\"Ed25519\",\"d\":\"" OTHER "\"", "damaged");
    assert_text_refused("[Interface]\nPrivateKey = " OTHER "=", "X25519");
    assert_false(saip_keyfile_parse_private(saip_span_of(OTHER), &key, &err));
}

static void a_file_named_private_gives_no_bare_public_key(void **state)
{
    char path[] = "/tmp/private-XXXXXX.key";
    SAIP_CLEANUP(saip_close) int fd = mkstemps(path, 4);
    SAIP_KEYFILE(key);
    struct saip_error err;

    (void)state;
    assert_int_equal(write(fd, OTHER, strlen(OTHER)), strlen(OTHER));
    bool read = saip_keyfile_read(path, &key, &err);
    unlink(path);

    assert_false(read);
    assert_contains(err.message, path);
    assert_contains(err.message, "call private");
}

static void other_kinds_of_key_are_named(void **state)
{
    static const char *const fixtures[][2] = {
        {"keys/other/rsa.pem", "an RSA key"},
        {"keys/other/rsa.pub", "an RSA key"},
        {"keys/other/rsa-pkcs1.der", "an RSA key"},
        {"keys/other/dsa.der", "a DSA key"},
        {"keys/other/p256.pem", "ECDSA key on curve P-256"},
        {"keys/other/p256-private.pem", "ECDSA key on curve P-256"},
        {"keys/other/p256-text.txt", "ECDSA key on curve P-256"},
        {"keys/other/p384-openssh", "ECDSA key on curve P-384"},
        {"keys/other/secp256k1.der", "ECDSA key on curve secp256k1"},
        {"keys/other/ed448.pem", "an Ed448 key"},
        {"keys/other/x25519.pem", "found an X25519 key"},
        {"keys/other/x25519-private.pem", "found an X25519 key"},
        {"keys/other/x25519-text.txt", "found an X25519 key"},
        {"keys/other/encrypted.pem", "encrypted private key; get its public key with"},
        {"keys/other/encrypted.der", "encrypted private key; get its public key with"},
        {"keys/other/bundle.p12", "PKCS#12"},
    };

    (void)state;
    for (size_t i = 0; i < SAIP_COUNT(fixtures); i++) {
        SAIP_BUF(bytes);

        read_fixture(fixtures[i][0], &bytes);
        assert_refused(saip_buf_span(&bytes), fixtures[i][1]);
    }

    assert_text_refused("{\"kty\":\"OKP\",\"crv\":\"X25519\",\"x\":\"" KEY "\"}", "an X25519 key");
    assert_text_refused("{\"kty\":\"RSA\",\"e\":\"AQAB\"}", "an RSA key");
    assert_text_refused("sk-ssh-ed25519@openssh.com AAAAGnNrLXNzaC1lZDI1NTE5QG9wZW5zc2guY29t",
                        "security key");
    assert_text_refused("-----BEGIN PGP PUBLIC KEY BLOCK-----\n\nmDME\n", "a PGP key");
}

static void invalid_points_are_named(void **state)
{
    static const uint8_t identity[32] = {1};

    (void)state;
    assert_refused(saip_span(identity, sizeof identity), "not a valid Ed25519 point");
    assert_text_refused("AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA", "not a valid Ed25519 point");
    assert_text_refused("MCowBQYDK2VwAyEAAQAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=",
                        "not a valid Ed25519 point");
}

static void two_different_keys_are_refused(void **state)
{
    (void)state;
    assert_text_refused(KEY "\n" OTHER, "two different keys");
    assert_text_refused(PEM OTHER_HEX, "two different keys");
    assert_text_refused(SSH "\nprivate key: " OTHER, "two different keys");
    assert_text_refused("{\"keys\":[" JWK ",{\"kty\":\"OKP\",\"crv\":\"Ed25519\",\"x\":\"" OTHER
                        "\"}]}",
                        "two different keys");
    assert_text_refused(PKCS8_V2_HEX OTHER_HEX, "do not belong together");
    assert_text_refused(SEED_HEX OTHER_HEX, "not a seed followed by its public key");
}

static void what_is_no_key_is_described(void **state)
{
    (void)state;
    assert_text_refused("\r\n", "empty");
    assert_text_refused("SHA256:" OTHER, "fingerprint");
    assert_text_refused("88e795e65b382060933693de4e17f27ce27277eabbf5c698760276891c8f67",
                        "31 bytes");
    assert_text_refused("ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIIjnleZbOCBgkzaT3k4", "cut short");
    assert_text_refused("-----BEGIN PUBLIC KEY-----\n" SPKI, "no END line");

    /* Some of these 32-byte lines are valid points. */
    for (int i = 0; i < 100; i++) {
        SAIP_BUF(line);

        saip_buf_printf(&line, "the key will follow, ticket %04d", i);
        assert_refused(saip_buf_span(&line), "found no key");
    }
}

static void written_keys_are_openssls_and_read_back(void **state)
{
    SAIP_BUF(expected);
    SAIP_BUF(written);
    SAIP_KEYFILE(key);
    struct saip_error err;

    (void)state;
    read_fixture("keys/private/pkcs8.pem", &expected);
    assert_ok(saip_keyfile_parse(saip_buf_span(&expected), &key, &err), err);
    read_fixture("keys/spki.pem", &expected);

    saip_keyfile_write_secret(&written, &key.secret);
    saip_keyfile_write_public(&written, &key.public_key);
    assert_string_equal(saip_buf_text(&written), saip_buf_text(&expected));
}

static void random_keys_read_back_from_every_bare_form(void **state)
{
    (void)state;
    for (int round = 0; round < 2000; round++) {
        SAIP_SECRET_KEY(secret);
        SAIP_KEYFILE(key);
        SAIP_BUF(text);
        struct saip_error err;
        uint8_t seed[32];

        random_fill(seed, sizeof seed);
        saip_secret_key_from_seed(seed, &secret);
        struct saip_public_key half = saip_secret_key_public(&secret);
        struct saip_span value = random_below(2) ? saip_span(&half, 32) : saip_span(&secret, 64);

        if (round % 4 == 3) {
            saip_buf_add_span(&text, value);
        } else {
            saip_buf_add_text(&text, random_below(2) ? "Add a key, to be used at once: " : "");
            saip_encode(&text, (enum saip_encoding)(round % 4), value.data, value.len);
        }

        assert_ok(saip_keyfile_parse(saip_buf_span(&text), &key, &err), err);
        assert_memory_equal(&key.public_key, &half, sizeof half);
    }
}

static void damage_never_crashes_or_shows_the_seed(void **state)
{
    (void)state;
    for (int round = 0; round < 5000; round++) {
        SAIP_BUF(bytes);
        SAIP_KEYFILE(key);
        struct saip_error err;

        read_fixture(round % 2 ? public_fixtures[random_below(SAIP_COUNT(public_fixtures))]
                               : private_fixtures[random_below(SAIP_COUNT(private_fixtures))],
                     &bytes);
        for (uint64_t i = random_below(3); i < 3; i++)
            random_damage(&bytes);

        if (saip_keyfile_parse(saip_buf_span(&bytes), &key, &err))
            assert_string_not_equal(saip_public_key_text(&key.public_key).text, SEED);
        else
            assert_int_equal(err.code, SAIP_E_INVALID_KEY);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_public_fixture_holds_the_same_key),
        cmocka_unit_test(public_keys_are_found_however_they_were_pasted),
        cmocka_unit_test(private_keys_give_both_halves),
        cmocka_unit_test(a_seed_that_is_a_valid_point_is_never_the_public_key),
        cmocka_unit_test(a_file_named_private_gives_no_bare_public_key),
        cmocka_unit_test(other_kinds_of_key_are_named),
        cmocka_unit_test(invalid_points_are_named),
        cmocka_unit_test(two_different_keys_are_refused),
        cmocka_unit_test(what_is_no_key_is_described),
        cmocka_unit_test(written_keys_are_openssls_and_read_back),
        cmocka_unit_test(random_keys_read_back_from_every_bare_form),
        cmocka_unit_test(damage_never_crashes_or_shows_the_seed),
    };

    return cmocka_run_group_tests(tests, support_setup, NULL);
}
