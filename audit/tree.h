/* A whole Merkle tree in memory, at 40 bytes a leaf: it gives roots, proofs and tiles for every
 * size that it has had. Zeroed is empty. Readers may share it; appending needs it alone. */
#pragma once

#include "audit/merkle.h"
#include "base/paged.h"

struct tree {
    struct merkle_edge edge;
    struct saip_paged levels[64];
};

void tree_free(struct tree *tree);

/* Makes room for one more leaf, so that tree_append cannot fail. */
bool tree_reserve(struct tree *tree, struct saip_error *err);
void tree_append(struct tree *tree, const struct saip_hash *leaf);

/* Here and below, the caller makes sure that the tree reaches as far as it asks. */

/* The root of the full subtree over leaves [index << height, (index + 1) << height). */
struct saip_hash tree_node(const struct tree *tree, unsigned height, uint64_t index);

struct merkle_head tree_head(const struct tree *tree, uint64_t size);

void tree_prove_inclusion(const struct tree *tree, uint64_t index, uint64_t size,
                          struct merkle_path *out);
void tree_prove_consistency(const struct tree *tree, uint64_t old_size, uint64_t size,
                            struct merkle_path *out);
