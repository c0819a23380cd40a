#include "audit/tree.h"

/* The two levels above the leaves would be three eighths of the memory, and cost at most three
 * hashes to work out again. */
enum { LOWEST_KEPT_HEIGHT = 3 };

static bool is_kept(unsigned height)
{
    return height == 0 || height >= LOWEST_KEPT_HEIGHT;
}

static const struct saip_hash *kept_node(const struct tree *tree, unsigned height, uint64_t index)
{
    return saip_paged_at(&tree->levels[height], sizeof(struct saip_hash), index);
}

void tree_free(struct tree *tree)
{
    for (size_t height = 0; height < SAIP_COUNT(tree->levels); height++)
        saip_paged_free(&tree->levels[height]);
    tree->edge.size = 0;
}

/* The height of the largest subtree that the next leaf completes. */
static unsigned next_top(const struct tree *tree)
{
    return (unsigned)__builtin_ctzll(tree->edge.size + 1);
}

bool tree_reserve(struct tree *tree, struct saip_error *err)
{
    for (unsigned height = 0; height <= next_top(tree); height++) {
        if (is_kept(height) &&
            !saip_paged_reserve(&tree->levels[height], sizeof(struct saip_hash), err))
            return false;
    }
    return true;
}

void tree_append(struct tree *tree, const struct saip_hash *leaf)
{
    struct merkle_edge *edge = &tree->edge;
    unsigned top = next_top(tree);
    struct saip_hash node = *leaf;

    for (unsigned height = 0; height <= top; height++) {
        if (is_kept(height))
            *(struct saip_hash *)saip_paged_push(&tree->levels[height], sizeof node) = node;
        if (height < top)
            node = merkle_node_hash(&edge->subtrees[height], &node);
    }

    edge->subtrees[top] = node;
    edge->size++;
}

struct saip_hash tree_node(const struct tree *tree, unsigned height, uint64_t index)
{
    struct merkle_edge edge = {0};

    if (is_kept(height))
        return *kept_node(tree, height, index);

    for (uint64_t leaf = index << height; leaf < (index + 1) << height; leaf++)
        merkle_edge_append(&edge, kept_node(tree, 0, leaf));
    return edge.subtrees[height];
}

/* The root over `count` leaves from `first`, where those are a subtree in some size of the tree. */
static struct saip_hash range_root(const struct tree *tree, uint64_t first, uint64_t count)
{
    struct merkle_edge edge = {.size = count};

    for (unsigned height = 0; height < 64; height++) {
        if (count >> height & 1)
            edge.subtrees[height] = tree_node(tree, height, ((first + count) >> height) - 1);
    }
    return merkle_edge_head(&edge).root;
}

struct merkle_head tree_head(const struct tree *tree, uint64_t size)
{
    return (struct merkle_head){size, range_root(tree, 0, size)};
}

/* Adds the siblings on the way from a node to the root of the tree of `size` leaves. */
static void add_siblings(const struct tree *tree, unsigned height, uint64_t index, uint64_t size,
                         struct merkle_path *out)
{
    for (; (size - 1) >> height > 0; height++, index /= 2) {
        uint64_t width = UINT64_C(1) << height;
        uint64_t first = (index ^ 1) << height;

        if (first < size)
            out->hashes[out->count++] =
                range_root(tree, first, size - first < width ? size - first : width);
    }
}

void tree_prove_inclusion(const struct tree *tree, uint64_t index, uint64_t size,
                          struct merkle_path *out)
{
    out->count = 0;
    add_siblings(tree, 0, index, size, out);
}

void tree_prove_consistency(const struct tree *tree, uint64_t old_size, uint64_t size,
                            struct merkle_path *out)
{
    out->count = 0;
    if (old_size == 0 || old_size == size)
        return;

    unsigned height = (unsigned)__builtin_ctzll(old_size);
    uint64_t index = (old_size >> height) - 1;

    if (index > 0)
        out->hashes[out->count++] = tree_node(tree, height, index);
    add_siblings(tree, height, index, size, out);
}
