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
};

bool signer_start(struct signer *signer, struct ledger *ledger, struct hsm *hsm,
                  struct saip_error *err);

/* After ledger_stop. Does nothing for a zeroed signer. */
void signer_join(struct signer *signer);
