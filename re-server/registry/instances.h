/* Enrolling instances by their public keys, each under a grant of its vendor's key. */
#pragma once

#include "re-server/registry/act.h"

struct enrolment {
    struct saip_grant grant;

    /* A grant that the vendor signed, and its parsed form; NULL to have the HSM sign one. */
    const char *signed_grant;
    struct saip_jws jws;

    /* The registry's own. */
    struct saip_buf issued_grant;
    bool is_one_of_many;
};

void enrolment_free(struct enrolment *enrolment);

/* An id that is enrolled on the same terms is no change. If it has been revoked since, that still
 * holds in a batch, so that an import can be run again; alone, it is refused. */
bool registry_enrol(struct act *act, struct enrolment *enrolments, size_t count, bool is_batch,
                    struct saip_error *err);
