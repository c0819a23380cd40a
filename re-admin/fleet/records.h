/* Delimited text as records of cells, each with the line that it starts on. */
#pragma once

#include <csv.h>

#include "base/buf.h"

enum { FLEET_COLUMNS_MAX = 256 };

/* A record's cells are unwrapped, and last until the next record is read. */
struct fleet_records {
    size_t line;
    size_t count;
    size_t filled; /* `count` without the empty cells at the end */
    bool is_comment;
    const char *damage; /* why the record could not be read, or NULL */

    struct saip_span rest;
    size_t next_line;
    char separator;
    struct csv_parser parser;
    bool complete;
    struct saip_buf text;
    size_t ends[FLEET_COLUMNS_MAX];
};

#define FLEET_RECORDS(name) struct fleet_records name SAIP_CLEANUP(fleet_records_free) = {0}

/* A space as the separator stands for any run of white space, and turns quoting off. */
void fleet_records_start(struct fleet_records *records, struct saip_span text, size_t first_line,
                         char separator);
void fleet_records_free(struct fleet_records *records);

/* Passes over empty rows and ruled lines. False at the end. */
bool fleet_records_next(struct fleet_records *records);

/* Empty for a column that the record does not reach. */
struct saip_span fleet_records_cell(const struct fleet_records *records, size_t column);
