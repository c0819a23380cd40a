#include "audit/merkle.h"

struct saip_hash merkle_leaf_hash(struct saip_span entry)
{
    struct saip_span parts[] = {saip_span("\x00", 1), entry};

    return saip_sha256_parts(parts, SAIP_COUNT(parts));
}

struct saip_hash merkle_node_hash(const struct saip_hash *left, const struct saip_hash *right)
{
    struct {
        uint8_t prefix;
        struct saip_hash left;
        struct saip_hash right;
    } node = {0x01, *left, *right};

    _Static_assert(sizeof node == 65, "a node is hashed as it lies in memory");
    return saip_sha256(saip_span(&node, sizeof node));
}

bool merkle_head_equal(const struct merkle_head *a, const struct merkle_head *b)
{
    return a->size == b->size && saip_hash_equal(&a->root, &b->root);
}

/* Climbs from node `at` of a level whose last node is `last`, a sibling a step (RFC 9162 §2.1.3.2).
 * `whole` takes in every sibling and `prefix` those on the left. False unless the siblings run out
 * exactly at the root. */
static bool climb(uint64_t at, uint64_t last, const struct saip_hash *siblings, size_t count,
                  struct saip_hash *whole, struct saip_hash *prefix)
{
    size_t used = 0;

    for (; last > 0; at /= 2, last /= 2) {
        bool is_right_child = at % 2 == 1;
        if (!is_right_child && at == last)
            continue;
        if (used == count)
            return false;

        const struct saip_hash *sibling = &siblings[used++];
        *whole =
            is_right_child ? merkle_node_hash(sibling, whole) : merkle_node_hash(whole, sibling);
        if (is_right_child && prefix)
            *prefix = merkle_node_hash(sibling, prefix);
    }
    return used == count;
}

bool merkle_verify_inclusion(const struct merkle_head *head, uint64_t index,
                             const struct saip_hash *leaf, const struct merkle_path *path,
                             struct saip_error *err)
{
    struct saip_hash root = *leaf;

    if (index >= head->size)
        return saip_fail(err, SAIP_E_INVALID_PROOF, "the entry's index is outside the tree");
    if (!climb(index, head->size - 1, path->hashes, path->count, &root, NULL))
        return saip_fail(err, SAIP_E_INVALID_PROOF, "the inclusion proof has the wrong length");
    if (!saip_hash_equal(&root, &head->root))
        return saip_fail(err, SAIP_E_INVALID_PROOF,
                         "the entry and its proof do not lead to the signed root");
    return true;
}

static bool grows_into(const struct merkle_head *older, const struct merkle_head *newer,
                       const struct merkle_path *path)
{
    /* Start from the older tree's last full subtree. Where that is all of it, the proof omits it.
     */
    int height = __builtin_ctzll(older->size);
    size_t start = older->size >> height == 1 ? 0 : 1;

    if (path->count < start)
        return false;

    struct saip_hash old_root = start == 0 ? older->root : path->hashes[0];
    struct saip_hash new_root = old_root;

    return climb((older->size - 1) >> height, (newer->size - 1) >> height, path->hashes + start,
                 path->count - start, &new_root, &old_root) &&
           saip_hash_equal(&old_root, &older->root) && saip_hash_equal(&new_root, &newer->root);
}

bool merkle_verify_consistency(const struct merkle_head *older, const struct merkle_head *newer,
                               const struct merkle_path *path, struct saip_error *err)
{
    struct merkle_head empty = {0, saip_sha256(saip_span_of(""))};
    bool consistent = false;

    if (older->size == 0)
        consistent = path->count == 0 && merkle_head_equal(older, &empty) &&
                     (newer->size > 0 || merkle_head_equal(newer, &empty));
    else if (older->size >= newer->size)
        consistent = path->count == 0 && merkle_head_equal(older, newer);
    else
        consistent = grows_into(older, newer, path);

    return consistent ||
           saip_fail(err, SAIP_E_INVALID_PROOF, "the newer tree does not extend the older one");
}

void merkle_edge_append(struct merkle_edge *edge, const struct saip_hash *leaf)
{
    struct saip_hash node = *leaf;
    unsigned height = 0;

    for (; edge->size >> height & 1; height++)
        node = merkle_node_hash(&edge->subtrees[height], &node);

    edge->subtrees[height] = node;
    edge->size++;
}

struct merkle_head merkle_edge_head(const struct merkle_edge *edge)
{
    if (edge->size == 0)
        return (struct merkle_head){0, saip_sha256(saip_span_of(""))};

    int lowest = __builtin_ctzll(edge->size);
    struct merkle_head head = {edge->size, edge->subtrees[lowest]};

    for (int height = lowest + 1; height < 64; height++) {
        if (edge->size >> height & 1)
            head.root = merkle_node_hash(&edge->subtrees[height], &head.root);
    }
    return head;
}
