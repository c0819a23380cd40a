/* RFC 6962 hashing, proof verification, and a tree's right edge. */
#pragma once

#include "base/error.h"
#include "base/hash.h"

/* A tree as a checkpoint names it. */
struct merkle_head {
    uint64_t size;
    struct saip_hash root;
};

/* A consistency proof can be one longer than a tree is high. */
enum { MERKLE_MAX_PATH = 65 };

struct merkle_path {
    size_t count;
    struct saip_hash hashes[MERKLE_MAX_PATH];
};

/* The roots of the full subtrees that make up a tree: all that appending needs. Zeroed is empty. */
struct merkle_edge {
    uint64_t size;
    struct saip_hash subtrees[64]; /* by height; in use where `size` has that bit set */
};

struct saip_hash merkle_leaf_hash(struct saip_span entry);
struct saip_hash merkle_node_hash(const struct saip_hash *left, const struct saip_hash *right);

bool merkle_head_equal(const struct merkle_head *a, const struct merkle_head *b);

bool merkle_verify_inclusion(const struct merkle_head *head, uint64_t index,
                             const struct saip_hash *leaf, const struct merkle_path *path,
                             struct saip_error *err);

/* Every tree extends the empty one, with an empty proof, as C2SP's tlog-witness needs. */
bool merkle_verify_consistency(const struct merkle_head *older, const struct merkle_head *newer,
                               const struct merkle_path *path, struct saip_error *err);

void merkle_edge_append(struct merkle_edge *edge, const struct saip_hash *leaf);
struct merkle_head merkle_edge_head(const struct merkle_edge *edge);
