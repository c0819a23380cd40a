/* C2SP tlog-tiles: the names of tiles, and the framing of entry bundles. */
#pragma once

#include "base/buf.h"

enum { TILE_HEIGHT = 8, TILE_WIDTH = 256, TILE_LEVELS = 8 };

struct tile {
    bool entries; /* a bundle of entries, which lies over the hashes of level 0 */
    unsigned level;
    uint64_t index;
    unsigned width;
};

/* The path after "tile/": "0/x001/234", "entries/005.p/17". Parsing takes no other spelling. */
void tile_write_path(struct saip_buf *out, const struct tile *tile);
bool tile_parse_path(struct saip_span path, struct tile *out);

/* How many of a tile's hashes a tree of `size` leaves has: 0 to TILE_WIDTH. */
unsigned tile_width_in(uint64_t size, unsigned level, uint64_t index);

void tile_bundle_add(struct saip_buf *bundle, struct saip_span entry);
bool tile_bundle_take(struct saip_span *bundle, struct saip_span *entry);
