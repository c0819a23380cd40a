#include "re-admin/named_key.h"

#include <stdlib.h>

#include "cli/terminal.h"

static bool open_in_token(struct named_key *key, const char *uri, struct saip_error *err)
{
    const char *from_environment = getenv("RE_PKCS11_PIN");
    enum hsm_pin_source source = HSM_PIN_NONE;
    SAIP_SECRET_BUF(pin);

    if (!hsm_check_uri(uri, &source, err))
        return false;
    if (source == HSM_PIN_VALUE)
        return saip_fail(err, SAIP_E_USAGE,
                         "other users could read a pin-value in the process list; use "
                         "pin-source=FILE or RE_PKCS11_PIN");

    if (source == HSM_PIN_NONE && from_environment && *from_environment)
        saip_buf_add_text(&pin, from_environment);
    else if (source == HSM_PIN_NONE && !terminal_ask_secret("PIN: ", &pin))
        return saip_fail(
            err, SAIP_E_USAGE,
            "the token needs its PIN: add pin-source=FILE to the URI, or set RE_PKCS11_PIN");

    key->hsm = hsm_open(uri, pin.data, 1, err);
    if (!key->hsm || !hsm_find_key(key->hsm, &key->in_token, err))
        return false;

    key->signer = hsm_signer(&key->in_token);
    key->form = "key pair in a PKCS#11 token";
    return true;
}

bool named_key_open(struct named_key *key, const char *name, struct saip_error *err)
{
    if (strncmp(name, "pkcs11:", strlen("pkcs11:")) == 0)
        return open_in_token(key, name, err);
    if (!saip_keyfile_read(name, &key->file, err))
        return false;

    key->signer = key->file.has_secret ? saip_secret_key_signer(&key->file.secret)
                                       : (struct saip_signer){.key = key->file.public_key};
    key->form = key->file.form;
    return true;
}

bool named_key_open_private(struct named_key *key, const char *name, struct saip_error *err)
{
    if (!named_key_open(key, name, err))
        return false;
    if (!key->signer.sign)
        return saip_fail(err, SAIP_E_INVALID_KEY,
                         "%s gives only a public key (%s), and this step signs with the private "
                         "one, unencrypted, which stays on this machine. If someone else holds it, "
                         "see 're-admin key prove --help'",
                         name, key->form);
    return true;
}

void named_key_close(struct named_key *key)
{
    saip_keyfile_wipe(&key->file);
    hsm_close(&key->hsm);
}

bool keeps_own_key(const json_t *vendor)
{
    return strcmp(saip_json_text(vendor, "custody"), "vendor") == 0;
}

bool vendor_key_open(struct named_key *key, const struct client *client, const json_t *vendor,
                     int64_t *version, struct saip_error *err)
{
    const char *name = saip_json_text(vendor, "vendor");
    size_t i = 0;
    json_t *known = NULL;

    if (client->vendor_key.len == 0)
        return saip_fail(
            err, SAIP_E_INVALID_GRANT,
            "%s keeps its own key, which must sign this: give --vendor-key, or set RE_VENDOR_KEY",
            name);
    if (!key->signer.sign && !named_key_open_private(key, client->vendor_key.data, err))
        return false;

    json_array_foreach (json_object_get(vendor, "key_history"), i, known) {
        if (strcmp(saip_json_text(known, "public_key"),
                   saip_public_key_text(&key->signer.key).text) != 0)
            continue;

        *version = saip_json_integer(known, "version");
        return strcmp(saip_json_text(known, "status"), "active") == 0 ||
               saip_fail(err, SAIP_E_NO_USABLE_KEY,
                         "the vendor key given is version %d of %s, which is %s", (int)*version,
                         name, saip_json_text(known, "status"));
    }
    return saip_fail(err, SAIP_E_UNKNOWN_KEY, "the vendor key given is not a key of %s", name);
}
