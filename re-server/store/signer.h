/* The thread that signs a checkpoint whenever the ledger's head has moved. It is apart from the
 * writer so that no write waits for the token. */
#pragma once

#include "base/thread.h"
#include "hsm/hsm.h"
#include "re-server/store/ledger.h"

struct signer {
    struct ledger *ledger;
    struct hsm *hsm;
    struct saip_thread thread;
    struct saip_error first_failure;
    _Atomic bool is_pin_wrong; /* first_failure is set first */
};

bool signer_start(struct signer *signer, struct ledger *ledger, struct hsm *hsm,
                  struct saip_error *err);

/* Fails if the token refused the PIN when it was first met, which will not mend itself. A token
 * that is away or hangs may come back, and lookups and revocations do without it meanwhile. */
bool signer_check_start(const struct signer *signer, struct saip_error *err);

/* After ledger_stop. Does nothing for a zeroed signer. */
void signer_join(struct signer *signer);
