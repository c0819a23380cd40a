#include "audit/tile.h"

#include <inttypes.h>

void tile_write_path(struct saip_buf *out, const struct tile *tile)
{
    uint64_t unit = 1;

    if (tile->entries)
        saip_buf_add_text(out, "entries/");
    else
        saip_buf_printf(out, "%u/", tile->level);

    while (tile->index / unit >= 1000)
        unit *= 1000;
    for (; unit > 1; unit /= 1000)
        saip_buf_printf(out, "x%03" PRIu64 "/", tile->index / unit % 1000);
    saip_buf_printf(out, "%03" PRIu64, tile->index % 1000);

    if (tile->width < TILE_WIDTH)
        saip_buf_printf(out, ".p/%u", tile->width);
}

bool tile_parse_path(struct saip_span path, struct tile *out)
{
    struct saip_span rest = path;
    struct saip_span part;
    uint64_t level = 0;
    uint64_t index = 0;
    uint64_t width = TILE_WIDTH;
    bool entries = saip_take_prefix(&rest, "entries/");

    if (!entries && !(saip_take_until(&rest, '/', &part) && saip_span_to_u64(part, &level)))
        return false;
    if (!saip_take_field(&rest, '.', &part) ||
        (saip_take_prefix(&rest, "p/") && !saip_span_to_u64(rest, &width)))
        return false;
    if (level >= TILE_LEVELS || width == 0 || width > TILE_WIDTH)
        return false;

    for (size_t i = 0; i < part.len; i++) {
        if (part.data[i] >= '0' && part.data[i] <= '9')
            index = index * 10 + (uint64_t)(part.data[i] - '0');
    }

    /* Writing it back refuses all that the loop above let through, overflow included. */
    struct tile tile = {entries, (unsigned)level, index, (unsigned)width};
    SAIP_BUF(canonical);

    tile_write_path(&canonical, &tile);
    if (!saip_span_equal(saip_buf_span(&canonical), path))
        return false;

    *out = tile;
    return true;
}

unsigned tile_width_in(uint64_t size, unsigned level, uint64_t index)
{
    uint64_t nodes = size >> (level * TILE_HEIGHT);

    if (index != nodes / TILE_WIDTH)
        return index < nodes / TILE_WIDTH ? TILE_WIDTH : 0;
    return (unsigned)(nodes % TILE_WIDTH);
}

void tile_bundle_add(struct saip_buf *bundle, struct saip_span entry)
{
    saip_buf_add_integer(bundle, 2, entry.len);
    saip_buf_add_span(bundle, entry);
}

bool tile_bundle_take(struct saip_span *bundle, struct saip_span *entry)
{
    struct saip_span rest = *bundle;
    uint64_t len = 0;

    if (!saip_take_integer(&rest, 2, &len) || !saip_take(&rest, len, entry))
        return false;

    *bundle = rest;
    return true;
}
