#include "re-admin/grants.h"

#include "base/clock.h"

void granter_close(struct granter *granter)
{
    json_decref(granter->vendors);
    named_key_close(&granter->key);
}

static const json_t *vendor_of(struct granter *granter, const struct saip_id *id,
                               struct saip_error *err)
{
    struct saip_id name = saip_id_vendor(id);

    if (!granter->vendors)
        granter->vendors = json_object();

    if (!json_object_get(granter->vendors, name.text)) {
        json_t *record = client_get(granter->client, err, "/v1/vendors/%s?after=0", name.text);

        if (!record)
            return NULL;
        if (json_object_set_new(granter->vendors, name.text, record) != 0)
            (void)saip_fail_memory(err);
    }
    return json_object_get(granter->vendors, name.text);
}

bool granter_check(struct granter *granter, struct saip_grant *grant, struct saip_error *err)
{
    const json_t *vendor = vendor_of(granter, &grant->id, err);

    grant->vendor_key_version = 0;
    return vendor &&
           (!keeps_own_key(vendor) || vendor_key_open(&granter->key, granter->client, vendor,
                                                      &grant->vendor_key_version, err));
}

json_t *granter_request(struct granter *granter, const struct saip_grant *grant,
                        struct saip_error *err)
{
    struct saip_grant signed_grant = *grant;
    SAIP_BUF(text);

    if (!granter_check(granter, &signed_grant, err))
        return NULL;

    signed_grant.expires = saip_now() + SAIP_GRANT_LIFETIME;
    if (signed_grant.vendor_key_version != 0 &&
        !(client_describe(granter->client, err) &&
          saip_grant_sign(&text, &signed_grant,
                          saip_json_text(granter->client->description, "origin"),
                          &granter->key.signer, err)))
        return NULL;

    json_t *request = text.data ? json_pack("{ss}", "grant", text.data) : saip_grant_json(grant);
    if (!request)
        (void)saip_fail_memory(err);
    return request;
}

bool read_terms(const struct cli_call *call, struct saip_terms *out, struct saip_error *err)
{
    int attestation = SAIP_ATTESTATION_OPTIONAL;
    int alg = SAIP_ED25519;

    if (!cli_word(call, "alg", saip_alg_names, &alg, err))
        return false;

    int mode = (int)saip_default_mode((enum saip_alg)alg);
    if (!cli_word(call, "mode", saip_mode_names, &mode, err) ||
        !cli_word(call, "attestation", saip_attestation_names, &attestation, err))
        return false;

    *out = (struct saip_terms){.alg = (enum saip_alg)alg,
                               .mode = (enum saip_mode)mode,
                               .attestation = (enum saip_attestation)attestation};
    return cli_time(call, "not-before", 1, &out->not_before, err) &&
           cli_time(call, "expires", 1, &out->not_after, err);
}
