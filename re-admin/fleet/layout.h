/* How a table is laid out: its separator, its header, and which column holds what. It is worked out
 * from the first rows, and doubt is an error rather than a guess. */
#pragma once

#include "re-admin/fleet/reader.h"
#include "re-admin/fleet/records.h"

#define FLEET_NO_COLUMN SIZE_MAX

struct fleet_layout {
    struct saip_span text; /* without Excel's sep= line */
    size_t first_line;
    char separator;
    size_t header_line; /* 0 without a header */
    size_t data_line;   /* the first line on which a row counts as data whatever it holds */
    size_t width;       /* cells beyond it must be empty */
    size_t column[FLEET_FIELD_COUNT];
    enum fleet_ids ids;
    bool keys_called_private;
};

/* Notes the columns that are not read. */
bool fleet_find_layout(struct fleet_reader *reader, struct saip_span text,
                       struct fleet_layout *layout, struct saip_error *err);

/* Sets `text`, `first_line`, `separator`, `header_line` and `data_line`. */
void fleet_find_frame(enum fleet_purpose purpose, struct saip_span text,
                      struct fleet_layout *layout);

/* Reads the next of the rows from which the layout is worked out. */
bool fleet_sample_next(struct fleet_records *records, size_t *seen);
