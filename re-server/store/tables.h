/* The registry's tables: filled from the log's new entries, and read for lists. */
#pragma once

#include "re-server/store/db.h"

/* Takes in the entries from `first` up to `end`. `types` has a bit for each type among them. */
bool tables_update(struct db *db, uint64_t first, uint64_t end, uint32_t types,
                   struct saip_error *err);

enum table { TABLE_VENDORS, TABLE_INSTANCES, TABLE_REVOCATIONS, TABLE_SUSPENSIONS, TABLE_TOKENS };

/* NULL matches all. */
struct table_page {
    const char *under;  /* a vendor, type or instance */
    const char *search; /* part of an id, or of a vendor's name or a token's label */
    const char *after;  /* the last id of the page before */
    uint64_t limit;
};

/* Rows in order of id: the id, and a JSON object with what the index does not have. */
bool tables_list(struct db *db, enum table table, const struct table_page *page, PGresult **rows,
                 struct saip_error *err);
