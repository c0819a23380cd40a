/* Changing vendors and their keys. */
#include "re-server/api/api.h"
#include "re-server/registry/vendors.h"

static struct profile read_profile(struct saip_fields *fields)
{
    struct profile profile;

    profile.name = saip_field_text(fields, "name", SAIP_OPTIONAL);
    profile.contact = saip_field_text(fields, "contact", SAIP_OPTIONAL);
    profile.instances = saip_field_name(fields, "instances", saip_instances_names, -1);
    return profile;
}

/* With a proof, all that is said of the key is in it, and must be about this vendor. */
static bool open_proof(const struct request *request, const struct saip_id *vendor,
                       struct new_key *key, struct saip_error *err)
{
    key->statement.vendor = *vendor;
    if (!key->proof)
        return true;

    if (!saip_vendor_key_open_proof(key->proof, ledger_of(request)->key.name, &key->statement, err))
        return false;
    if (strcmp(key->statement.vendor.text, vendor->text) != 0)
        return saip_fail(err, SAIP_E_INVALID, "the proof is for the vendor %s, not %s",
                         key->statement.vendor.text, vendor->text);
    return true;
}

static bool needs_hsm_lane(const struct request *request, const struct new_key *key)
{
    return !key->proof && request->next_lane != LANE_HSM;
}

bool api_add_vendor(struct request *request, struct saip_error *err)
{
    struct new_key key = {.statement.version = 1};
    struct saip_id vendor;
    API_WRITE(write);

    if (!write_begin(request, true, &write, err))
        return false;

    struct saip_fields fields = saip_fields(write.body, err);
    const char *name = saip_field_text(&fields, "vendor", SAIP_REQUIRED);
    struct profile profile = read_profile(&fields);

    key.proof = saip_field_text(&fields, "proof", SAIP_OPTIONAL);
    if (!key.proof)
        key.statement.not_after = saip_field_time(&fields, "not_after", SAIP_OPTIONAL);

    if (!saip_fields_end(&fields) ||
        !saip_id_parse_at(saip_span_of(name), SAIP_VENDOR, &vendor, err) ||
        !open_proof(request, &vendor, &key, err))
        return false;
    if (needs_hsm_lane(request, &key))
        return request_move(request, LANE_HSM, api_add_vendor);
    return registry_add_vendor(&write.act, &key, &profile, err) &&
           respond_receipt(request, &write.act, NULL, err);
}

static bool begin_for_vendor(struct request *request, struct saip_id *vendor,
                             struct api_write *write, struct saip_error *err)
{
    return read_vendor_param(request, vendor, err) &&
           actor_check_reach(&request->actor, vendor, err) &&
           write_begin(request, true, write, err);
}

bool api_update_vendor(struct request *request, struct saip_error *err)
{
    struct saip_id vendor;
    API_WRITE(write);

    if (!begin_for_vendor(request, &vendor, &write, err))
        return false;

    struct saip_fields fields = saip_fields(write.body, err);
    struct profile profile = read_profile(&fields);

    return saip_fields_end(&fields) && registry_update_vendor(&write.act, &vendor, &profile, err) &&
           respond_receipt(request, &write.act, NULL, err);
}

bool api_rotate(struct request *request, struct saip_error *err)
{
    struct new_key key = {0};
    struct saip_vendor_key *statement = &key.statement;
    struct saip_id vendor;
    API_WRITE(write);

    if (!begin_for_vendor(request, &vendor, &write, err))
        return false;

    struct saip_fields fields = saip_fields(write.body, err);
    bool is_recovery = saip_field_flag(&fields, "recover");

    key.proof = saip_field_text(&fields, "proof", SAIP_OPTIONAL);
    if (key.proof && !is_recovery)
        key.endorsement = saip_field_text(&fields, "endorsement", SAIP_OPTIONAL);
    if (!key.proof) {
        statement->version =
            saip_field_count(&fields, "version", SAIP_REQUIRED, SAIP_KEY_VERSION_MAX);
        statement->not_after = saip_field_time(&fields, "not_after", SAIP_OPTIONAL);
        statement->previous_not_after =
            saip_field_time(&fields, "previous_not_after", SAIP_REQUIRED);
    }

    if (!saip_fields_end(&fields) || !open_proof(request, &vendor, &key, err))
        return false;
    if (needs_hsm_lane(request, &key))
        return request_move(request, LANE_HSM, api_rotate);
    return registry_rotate(&write.act, &key, is_recovery, err) &&
           respond_receipt(request, &write.act, NULL, err);
}

bool api_revoke_key(struct request *request, struct saip_error *err)
{
    struct saip_id vendor;
    uint64_t version = 0;
    API_WRITE(write);

    if (!begin_for_vendor(request, &vendor, &write, err))
        return false;
    if (!saip_span_to_u64(saip_buf_span(&request->params[1]), &version) || version > INT64_MAX)
        return saip_fail(err, SAIP_E_INVALID, "a key's version is a whole number");

    struct saip_fields fields = saip_fields(write.body, err);
    int reason = saip_field_name(&fields, "reason", saip_reason_names, SAIP_NO_FALLBACK);
    int64_t since = saip_field_time(&fields, "since", SAIP_OPTIONAL);

    return saip_fields_end(&fields) &&
           registry_revoke_key(&write.act, &vendor, (int64_t)version, (enum saip_reason)reason,
                               since, err) &&
           respond_receipt(request, &write.act, NULL, err);
}
