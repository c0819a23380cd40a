#include "re-server/index/nodes.h"

#include <stdlib.h>

#include <sodium.h>

enum { WORD = sizeof(uint64_t), FIRST_CAPACITY = 8 };

_Static_assert(sizeof(struct node) == 64, "the index's memory budget counts on this");

struct node_slot {
    uint32_t hash;
    node_ref ref;
};

/* Keyed, so that nobody can choose names that collide. */
struct name_hash {
    uint32_t shard;
    uint32_t slot;
};

static struct name_hash hash_name(const struct nodes *nodes, struct saip_span name)
{
    struct name_hash hash;

    crypto_shorthash((uint8_t *)&hash, (const uint8_t *)name.data, name.len, nodes->hash_key);
    hash.shard %= SAIP_COUNT(nodes->shards);
    return hash;
}

void nodes_init(struct nodes *nodes)
{
    randombytes_buf(nodes->hash_key, sizeof nodes->hash_key);
}

void nodes_free(struct nodes *nodes)
{
    for (size_t i = 0; i < SAIP_COUNT(nodes->shards); i++)
        free(nodes->shards[i].slots);
    saip_paged_free(&nodes->words);
}

struct node *nodes_at(const struct nodes *nodes, node_ref ref)
{
    return ref == 0 ? NULL : saip_paged_at(&nodes->words, WORD, ref - 1);
}

node_ref nodes_find(const struct nodes *nodes, struct saip_span name)
{
    struct name_hash hash = hash_name(nodes, name);
    const struct node_shard *shard = &nodes->shards[hash.shard];

    for (uint32_t at = hash.slot; shard->capacity > 0; at++) {
        struct node_slot slot = shard->slots[at & (shard->capacity - 1)];

        if (slot.ref == 0 ||
            (slot.hash == hash.slot && saip_span_equal(node_name(nodes_at(nodes, slot.ref)), name)))
            return slot.ref;
    }
    return 0;
}

static void place(struct node_shard *shard, struct node_slot slot)
{
    uint32_t at = slot.hash & (shard->capacity - 1);

    while (shard->slots[at].ref != 0)
        at = (at + 1) & (shard->capacity - 1);
    shard->slots[at] = slot;
    shard->count++;
}

static bool make_room(struct node_shard *shard, struct saip_error *err)
{
    if (shard->count < shard->capacity / 4 * 3)
        return true;

    struct node_shard larger = {.capacity = shard->capacity ? shard->capacity * 2 : FIRST_CAPACITY};
    larger.slots = calloc(larger.capacity, sizeof *larger.slots);
    if (!larger.slots)
        return saip_fail_memory(err);

    for (uint32_t i = 0; i < shard->capacity; i++) {
        if (shard->slots[i].ref != 0)
            place(&larger, shard->slots[i]);
    }
    free(shard->slots);
    *shard = larger;
    return true;
}

static node_ref allocate(struct saip_paged *words, size_t size, struct saip_error *err)
{
    size_t needed = (size + WORD - 1) / WORD;
    size_t left = SAIP_PAGE_ITEMS - words->count % SAIP_PAGE_ITEMS;

    /* A node lies within one page. */
    if (needed > left)
        words->count += left;

    if (words->count + needed >= UINT32_MAX)
        return saip_fail(err, SAIP_E_INTERNAL, "the index is full: its names take 32 GiB");
    if (!saip_paged_reserve(words, WORD, err))
        return 0;

    words->count += needed;
    return (node_ref)(words->count - needed + 1);
}

node_ref nodes_intern(struct nodes *nodes, struct saip_span name, struct saip_error *err)
{
    node_ref ref = nodes_find(nodes, name);

    if (ref != 0)
        return ref;
    if (name.len > UINT8_MAX)
        return saip_fail(err, SAIP_E_INVALID, "the name is too long");

    struct name_hash hash = hash_name(nodes, name);
    struct node_shard *shard = &nodes->shards[hash.shard];
    if (!make_room(shard, err))
        return 0;

    ref = allocate(&nodes->words, sizeof(struct node) + name.len, err);
    if (ref == 0)
        return 0;

    struct node *node = nodes_at(nodes, ref);
    node->name_len = (uint8_t)name.len;
    memcpy(node->name, name.data, name.len);
    place(shard, (struct node_slot){hash.slot, ref});
    return ref;
}
