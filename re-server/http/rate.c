#include "re-server/http/rate.h"

#include <sodium.h>

#include "base/thread.h"

enum { SECOND_US = 1000000 };

void rate_init(struct rate_limiter *limiter, int64_t per_second, int64_t burst)
{
    memset(limiter, 0, sizeof *limiter);
    pthread_mutex_init(&limiter->lock, NULL);
    randombytes_buf(limiter->hash_key, sizeof limiter->hash_key);
    limiter->interval_us = SECOND_US / per_second;
    limiter->burst_us = limiter->interval_us * burst;
}

int64_t rate_take(struct rate_limiter *limiter, const struct address *client, int64_t now_ms)
{
    struct address group = address_group(client);
    int64_t now = now_ms * 1000;
    uint64_t hash = 0;

    crypto_shorthash((uint8_t *)&hash, group.ip.s6_addr, sizeof group.ip, limiter->hash_key);

    SAIP_LOCK(&limiter->lock);
    int64_t *full_at = &limiter->full_at_us[hash % SAIP_COUNT(limiter->full_at_us)];
    int64_t after = (*full_at > now ? *full_at : now) + limiter->interval_us;
    int64_t excess = after - now - limiter->burst_us;

    if (excess > 0)
        return (excess + SECOND_US - 1) / SECOND_US;

    *full_at = after;
    return 0;
}
