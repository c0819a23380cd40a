#include "re-server/dev/pki.h"

#include <arpa/inet.h>

#include <gnutls/x509.h>
#include <sodium.h>

#include "base/clock.h"
#include "base/file.h"

#define DAY INT64_C(86400)

enum { FILE_LIMIT = 1 << 20 };

struct pair {
    gnutls_x509_crt_t certificate;
    gnutls_x509_privkey_t key;
    struct saip_buf certificate_path;
    struct saip_buf key_path;
};

#define PAIR(name) struct pair name SAIP_CLEANUP(pair_free) = {0}

static void pair_free(struct pair *pair)
{
    gnutls_x509_crt_deinit(pair->certificate);
    gnutls_x509_privkey_deinit(pair->key);
    saip_buf_free(&pair->certificate_path);
    saip_buf_free(&pair->key_path);
}

static bool ok(int result, struct saip_error *err)
{
    return result >= 0 ||
           saip_fail(err, SAIP_E_INTERNAL, "the local CA: %s", gnutls_strerror(result));
}

static bool pair_init(struct pair *pair, const char *dir, const char *name, struct saip_error *err)
{
    saip_buf_printf(&pair->certificate_path, "%s/%s.pem", dir, name);
    saip_buf_printf(&pair->key_path, "%s/%s.key", dir, name);

    return saip_buf_check(&pair->certificate_path, err) && saip_buf_check(&pair->key_path, err) &&
           ok(gnutls_x509_crt_init(&pair->certificate), err) &&
           ok(gnutls_x509_privkey_init(&pair->key), err);
}

static bool pair_read(struct pair *pair, struct saip_error *err)
{
    SAIP_SECRET_BUF(key);
    SAIP_BUF(certificate);

    return saip_file_read(pair->certificate_path.data, FILE_LIMIT, &certificate, err) &&
           saip_file_read(pair->key_path.data, FILE_LIMIT, &key, err) &&
           ok(gnutls_x509_crt_import(
                  pair->certificate,
                  &(gnutls_datum_t){(uint8_t *)certificate.data, (unsigned)certificate.len},
                  GNUTLS_X509_FMT_PEM),
              err) &&
           ok(gnutls_x509_privkey_import(pair->key,
                                         &(gnutls_datum_t){(uint8_t *)key.data, (unsigned)key.len},
                                         GNUTLS_X509_FMT_PEM),
              err);
}

static bool save(const char *path, gnutls_datum_t *pem, mode_t mode, struct saip_error *err)
{
    bool saved = saip_file_replace(path, saip_span(pem->data, pem->size), mode, err);

    sodium_memzero(pem->data, pem->size);
    gnutls_free(pem->data);
    return saved;
}

/* A new key, and what every certificate has. */
static bool pair_start(struct pair *pair, const char *name, int64_t days, struct saip_error *err)
{
    gnutls_x509_crt_t certificate = pair->certificate;
    uint8_t serial[16];
    uint8_t key_id[20];
    size_t key_id_size = sizeof key_id;

    randombytes_buf(serial, sizeof serial);
    serial[0] = (serial[0] & 0x7F) | 0x40;

    return ok(gnutls_x509_privkey_generate(pair->key, GNUTLS_PK_ECDSA,
                                           GNUTLS_CURVE_TO_BITS(GNUTLS_ECC_CURVE_SECP256R1), 0),
              err) &&
           ok(gnutls_x509_crt_set_version(certificate, 3), err) &&
           ok(gnutls_x509_crt_set_serial(certificate, serial, sizeof serial), err) &&
           ok(gnutls_x509_crt_set_dn(certificate, name, NULL), err) &&
           ok(gnutls_x509_crt_set_key(certificate, pair->key), err) &&
           ok(gnutls_x509_crt_get_key_id(certificate, 0, key_id, &key_id_size), err) &&
           ok(gnutls_x509_crt_set_subject_key_id(certificate, key_id, key_id_size), err) &&
           ok(gnutls_x509_crt_set_activation_time(certificate, saip_now() - DAY), err) &&
           ok(gnutls_x509_crt_set_expiration_time(certificate, saip_now() + days * DAY), err);
}

/* The certificate is saved last: where it exists, so does its key. */
static bool pair_finish(struct pair *pair, const struct pair *issuer, struct saip_error *err)
{
    uint8_t issuer_id[20];
    size_t issuer_id_size = sizeof issuer_id;
    gnutls_datum_t pem;

    return ok(gnutls_x509_crt_get_subject_key_id(issuer->certificate, issuer_id, &issuer_id_size,
                                                 NULL),
              err) &&
           ok(gnutls_x509_crt_set_authority_key_id(pair->certificate, issuer_id, issuer_id_size),
              err) &&
           ok(gnutls_x509_crt_sign2(pair->certificate, issuer->certificate, issuer->key,
                                    GNUTLS_DIG_SHA256, 0),
              err) &&
           ok(gnutls_x509_privkey_export2_pkcs8(pair->key, GNUTLS_X509_FMT_PEM, NULL,
                                                GNUTLS_PKCS_PLAIN, &pem),
              err) &&
           save(pair->key_path.data, &pem, 0600, err) &&
           ok(gnutls_x509_crt_export2(pair->certificate, GNUTLS_X509_FMT_PEM, &pem), err) &&
           save(pair->certificate_path.data, &pem, 0644, err);
}

static bool make_ca(const char *dir, struct saip_error *err)
{
    PAIR(ca);

    if (!pair_init(&ca, dir, "ca", err))
        return false;

    return saip_file_exists(ca.certificate_path.data) ||
           (pair_start(&ca, "CN=saip-re development CA", 3650, err) &&
            ok(gnutls_x509_crt_set_basic_constraints(ca.certificate, 1, 0), err) &&
            ok(gnutls_x509_crt_set_key_usage(ca.certificate, GNUTLS_KEY_KEY_CERT_SIGN), err) &&
            pair_finish(&ca, &ca, err));
}

/* An origin need not be a host name; one that is not is left out. */
static bool add_names(gnutls_x509_crt_t certificate, const char *const *names,
                      struct saip_error *err)
{
    static const char host_characters[] = "abcdefghijklmnopqrstuvwxyz0123456789.-";

    for (; *names; names++) {
        uint8_t address[16];
        unsigned size = inet_pton(AF_INET, *names, address) == 1    ? 4
                        : inet_pton(AF_INET6, *names, address) == 1 ? 16
                                                                    : 0;
        size_t len = strlen(*names);
        int result = 0;

        if (size > 0)
            result = gnutls_x509_crt_set_subject_alt_name(certificate, GNUTLS_SAN_IPADDRESS,
                                                          address, size, GNUTLS_FSAN_APPEND);
        else if (strspn(*names, host_characters) == len)
            result = gnutls_x509_crt_set_subject_alt_name(certificate, GNUTLS_SAN_DNSNAME, *names,
                                                          (unsigned)len, GNUTLS_FSAN_APPEND);
        if (!ok(result, err))
            return false;
    }
    return true;
}

bool pki_prepare(const char *dir, const char *const *names, struct saip_error *err)
{
    static const char *const loopback[] = {"localhost", "127.0.0.1", "::1", NULL};
    PAIR(server);
    PAIR(ca);

    return make_ca(dir, err) && pair_init(&ca, dir, "ca", err) && pair_read(&ca, err) &&
           pair_init(&server, dir, "server", err) &&
           pair_start(&server, "CN=saip-re development server", 365, err) &&
           add_names(server.certificate, loopback, err) &&
           add_names(server.certificate, names, err) &&
           ok(gnutls_x509_crt_set_basic_constraints(server.certificate, 0, -1), err) &&
           ok(gnutls_x509_crt_set_key_usage(server.certificate, GNUTLS_KEY_DIGITAL_SIGNATURE),
              err) &&
           ok(gnutls_x509_crt_set_key_purpose_oid(server.certificate, GNUTLS_KP_TLS_WWW_SERVER, 0),
              err) &&
           pair_finish(&server, &ca, err);
}
