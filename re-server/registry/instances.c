#include "re-server/registry/instances.h"

#include "base/clock.h"
#include "re-server/registry/holds.h"
#include "re-server/registry/vendor_keys.h"

void enrolment_free(struct enrolment *enrolment)
{
    saip_jws_free(&enrolment->jws);
    saip_buf_free(&enrolment->issued_grant);
}

/* The first way in which the terms differ from the instance's, or NULL. */
static const char *difference(const struct node *instance, const struct saip_terms *terms)
{
    if (!saip_public_key_equal(&instance->public_key, &terms->public_key))
        return "key";
    if (instance->alg != terms->alg || instance->mode != terms->mode)
        return "mode";
    if (instance->attestation != terms->attestation)
        return "attestation policy";
    if (instance->not_after != terms->not_after ||
        (terms->not_before != 0 && terms->not_before != node_not_before(instance)))
        return "validity period";
    return NULL;
}

static bool judge_grant(const struct act *act, const struct vendor *vendor,
                        const struct enrolment *enrolment, struct saip_entry *entry,
                        struct saip_error *err)
{
    const struct saip_grant *grant = &enrolment->grant;
    struct saip_id vendor_name = saip_id_vendor(&grant->id);

    if (!entry->grant && vendor->custody == SAIP_CUSTODY_VENDOR && !act->dry_run)
        return saip_fail(err, SAIP_E_INVALID_GRANT,
                         "%s keeps its own key, so it must sign a grant for each instance",
                         vendor_name.text);
    if (entry->grant && entry->time >= grant->expires)
        return saip_fail(err, SAIP_E_INVALID_GRANT, "the grant expired on %s",
                         saip_time_text(grant->expires).text);

    if (!entry->grant)
        entry->vendor_key_version = vendor_current_key(vendor, entry->time);
    if (entry->vendor_key_version == 0)
        return saip_fail(err, SAIP_E_NO_USABLE_KEY,
                         "every key of %s has expired or been revoked; an operator can recover the "
                         "vendor with a new one",
                         vendor_name.text);
    return require_usable_key(vendor, vendor_name.text, entry->vendor_key_version, entry->time,
                              err);
}

static bool judge_enrolment(const struct index *index, const struct act *act,
                            struct write_item *item, struct saip_error *err)
{
    const struct enrolment *enrolment = item->detail;
    const struct saip_grant *grant = &enrolment->grant;
    struct record record;

    if (!require_vendor(index, &grant->id, item->entry.time, &record, err))
        return false;

    const char *differs = record.instance ? difference(record.instance, &grant->terms) : NULL;
    bool is_revoked = record.status == SAIP_REVOKED;

    if (record.instance && !differs && (!is_revoked || enrolment->is_one_of_many)) {
        item->log_index = record.instance->log_index;
        return true;
    }
    if (differs && !is_revoked)
        return saip_fail(
            err, SAIP_E_EXISTS,
            "%s is enrolled already, with another %s; that cannot be changed, so use a new id",
            grant->id.text, differs);
    if (is_revoked || record.status == SAIP_SUSPENDED)
        return refuse_held(&grant->id, &record, err);
    return require_future_end(&item->entry, err) &&
           judge_grant(act, record.vendor, enrolment, &item->entry, err);
}

/* Signatures are made and checked here, so that the writer never waits for one. */
static bool settle_grant(const struct act *act, struct enrolment *enrolment,
                         struct write_item *item, struct saip_error *err)
{
    struct saip_grant *grant = &enrolment->grant;
    struct hsm_key key;

    if (!enrolment->signed_grant && (!item->changed || act->dry_run))
        return true;
    if (!registry_vendor_key(act->registry, &grant->id, item->entry.vendor_key_version, &key, err))
        return false;

    if (enrolment->signed_grant)
        return saip_jws_verify(&enrolment->jws, &key.public_key, err) ||
               saip_fail(err, SAIP_E_INVALID_GRANT, "grant: %s", err->message);

    struct saip_signer signer = hsm_signer(&key);
    grant->vendor_key_version = item->entry.vendor_key_version;
    grant->expires = item->entry.time + SAIP_GRANT_LIFETIME;
    if (!saip_grant_sign(&enrolment->issued_grant, grant, act->registry->ledger->key.name, &signer,
                         err))
        return false;

    item->entry.grant = enrolment->issued_grant.data;
    return true;
}

bool registry_enrol(struct act *act, struct enrolment *enrolments, size_t count, bool is_batch,
                    struct saip_error *err)
{
    if (!act_begin(act, count, judge_enrolment, err))
        return false;

    for (size_t i = 0; i < count; i++) {
        enrolments[i].is_one_of_many = is_batch;
        act->write.items[i].detail = &enrolments[i];
        act->write.items[i].entry = (struct saip_entry){
            .type = SAIP_INSTANCE_ADD,
            .subject = enrolments[i].grant.id.text,
            .terms = enrolments[i].grant.terms,
            .vendor_key_version = enrolments[i].grant.vendor_key_version,
            .grant = enrolments[i].signed_grant,
        };
    }
    if (!act_rehearse(act, err))
        return false;

    for (size_t i = 0; i < count; i++) {
        struct write_item *item = &act->write.items[i];

        if (settle_grant(act, &enrolments[i], item, err))
            continue;
        if (enrolments[i].signed_grant)
            item->refusal = *err;
        return false;
    }
    return act->dry_run || act_submit(act, err);
}
