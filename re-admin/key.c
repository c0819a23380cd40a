/* Keys on this machine. */
#include "base/clock.h"
#include "base/file.h"
#include "re-admin/admin.h"
#include "re-admin/named_key.h"
#include "saip/vendor_key.h"

static void print_key(const struct cli_call *call, const struct saip_public_key *key,
                      const char *form, bool is_private)
{
    json_auto_t *facts =
        json_pack("{ss ss ss sb}", "public_key", saip_public_key_text(key).text, "thumbprint",
                  saip_public_key_thumbprint(key).text, "form", form, "private", is_private);

    if (!print_json_if_asked(call, facts))
        print_fields(facts,
                     COLUMNS(COLUMN("public key", "public_key"), COLUMN("thumbprint", "thumbprint"),
                             COLUMN("form", "form"), COLUMN("can sign", "private")));
}

static bool run_generate(struct cli_call *call, struct saip_error *err)
{
    const char *path = call->arguments[0];
    SAIP_SECRET_KEY(secret);
    SAIP_SECRET_BUF(secret_pem);
    SAIP_BUF(public_pem);
    SAIP_BUF(public_path);

    saip_secret_key_generate(&secret);
    struct saip_public_key key = saip_secret_key_public(&secret);

    saip_keyfile_write_secret(&secret_pem, &secret);
    saip_keyfile_write_public(&public_pem, &key);
    saip_buf_printf(&public_path, "%s.pub", path);
    if (!saip_buf_check(&secret_pem, err) || !saip_buf_check(&public_pem, err) ||
        !saip_buf_check(&public_path, err))
        return false;

    if (saip_file_exists(public_path.data))
        return saip_fail(err, SAIP_E_EXISTS, "%s exists already and was left as it is",
                         public_path.data);
    if (!saip_file_create(path, saip_buf_span(&secret_pem), 0600, err) ||
        !saip_file_create(public_path.data, saip_buf_span(&public_pem), 0644, err))
        return false;

    fprintf(stderr, "Wrote the private key to %s and the public key to %s.\n", path,
            public_path.data);
    print_key(call, &key, "PKCS#8 private key", true);
    return true;
}

static bool run_show(struct cli_call *call, struct saip_error *err)
{
    NAMED_KEY(key);

    if (!named_key_open(&key, call->arguments[0], err))
        return false;

    print_key(call, &key.signer.key, key.form, key.signer.sign != NULL);
    return true;
}

static bool run_prove(struct cli_call *call, struct saip_error *err)
{
    struct saip_vendor_key statement = {0};
    uint64_t version = 1;
    NAMED_KEY(key);
    SAIP_BUF(proof);
    CLIENT(client);

    if (!cli_number(call, "version", &version, err) ||
        !cli_time(call, "expires", 1, &statement.not_after, err))
        return false;
    if (version < 1 || version > SAIP_KEY_VERSION_MAX)
        return saip_fail(err, SAIP_E_USAGE, "--version must be from 1 to %d", SAIP_KEY_VERSION_MAX);
    if (!read_id(call->arguments[0], SAIP_VENDOR, &statement.vendor, err) ||
        !named_key_open_private(&key, cli_value(call, "key"), err) ||
        !client_open(&client, call, CLIENT_PUBLIC, err) || !client_describe(&client, err))
        return false;

    statement.version = (int64_t)version;
    statement.public_key = key.signer.key;
    statement.previous_not_after = version > 1 ? saip_now() : 0;
    if (!saip_vendor_key_sign(&proof, &statement, SAIP_KEY_PROOF,
                              saip_json_text(client.description, "origin"), &key.signer, err))
        return false;

    json_auto_t *result = json_pack("{ss}", "proof", proof.data);
    if (!print_json_if_asked(call, result))
        puts(proof.data);
    return true;
}

const struct cli_command key_commands[] = {
    {"key generate", "FILE", "Make an Ed25519 key pair in FILE and FILE.pub", "Overwrites neither.",
     NULL, "key generate nyc-042.key\n", run_generate},
    {"key show", "FILE|URI", "Show the public key in a file or a token",
     "Reads PEM, DER, OpenSSH, JWK, hex and base64, and never prints a private key.", NULL,
     "key show nyc-042.key\nkey show ~/.ssh/id_ed25519.pub --json\n", run_show},
    {"key prove", "VENDOR", "Prove to the operator that you hold a vendor key",
     "Needs no token. Send the output, which is public, to the operator, who gives it to\n"
     "'vendor add --proof', or for a later version to 'vendor recover --proof'.",
     CLI_OPTIONS(CLI_REQUIRED("key", "FILE|URI", "the private key"),
                 CLI_OPTION("version", "N", "which version it is to be; default 1"),
                 CLI_OPTION("expires", "TIME", "the key's end: a date or a duration")),
     "key prove acme --key acme.key > acme.proof\n"
     "key prove acme --key new.key --version 2 > acme.proof\n",
     run_prove},
    {0},
};
