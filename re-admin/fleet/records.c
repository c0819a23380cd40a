#include "re-admin/fleet/records.h"

#include <sodium.h>

#include "re-admin/fleet/reader.h"

enum {
    /* Bounds the search for a closing quote. It also is libcsv's one allocation, so that libcsv
     * leaves no copy of a private key behind by growing. */
    RECORD_LIMIT = 64 * 1024,
    STRICT = CSV_STRICT | CSV_STRICT_FINI
};

void fleet_records_start(struct fleet_records *records, struct saip_span text, size_t first_line,
                         char separator)
{
    *records = (struct fleet_records){
        .rest = text, .next_line = first_line, .separator = separator, .text = {.secret = true}};

    csv_init(&records->parser, STRICT);
    csv_set_delim(&records->parser, (uint8_t)separator);
    csv_set_blk_size(&records->parser, (size_t)RECORD_LIMIT + 1);
}

void fleet_records_free(struct fleet_records *records)
{
    if (records->parser.entry_buf)
        sodium_memzero(records->parser.entry_buf, records->parser.entry_size);
    csv_free(&records->parser);
    saip_buf_free(&records->text);
}

struct saip_span fleet_records_cell(const struct fleet_records *records, size_t column)
{
    if (column >= records->count)
        return saip_span_of("");

    size_t start = column > 0 ? records->ends[column - 1] : 0;
    return fleet_unwrap(
        saip_span(saip_buf_text(&records->text) + start, records->ends[column] - start));
}

static void add_cell(void *data, size_t len, void *context)
{
    struct fleet_records *records = context;

    /* Spreadsheets may pad a row with thousands of empty cells. */
    if (records->count == FLEET_COLUMNS_MAX) {
        if (len > 0)
            records->damage = "the row has more than 256 columns";
        return;
    }

    saip_buf_add(&records->text, data, len);
    records->ends[records->count++] = records->text.len;
}

static void end_record(int terminator, void *context)
{
    struct fleet_records *records = context;

    (void)terminator;
    records->complete = true;
}

static void restart(struct fleet_records *records, unsigned char options)
{
    /* A strict csv_fini would leave an open quote open. */
    csv_set_opts(&records->parser, 0);
    csv_fini(&records->parser, NULL, NULL, NULL);
    csv_set_opts(&records->parser, options);

    saip_buf_truncate(&records->text, 0);
    records->count = 0;
    records->complete = false;
    records->damage = NULL;
}

static bool feed(struct fleet_records *records, struct saip_span line)
{
    return csv_parse(&records->parser, line.data, line.len, add_cell, end_record, records) ==
               line.len &&
           csv_parse(&records->parser, "\n", 1, add_cell, end_record, records) == 1;
}

/* Only a record that keeps to RFC 4180 may run over several lines. Otherwise a stray quote would
 * swallow the rows after it. */
static bool split_strictly(struct fleet_records *records, struct saip_span line)
{
    struct saip_span rest = records->rest;
    size_t size = line.len + 1;
    size_t more_lines = 0;

    while (size <= RECORD_LIMIT && feed(records, line)) {
        if (records->complete) {
            records->rest = rest;
            records->next_line += more_lines;
            return true;
        }
        if (!saip_take_field(&rest, '\n', &line))
            break;
        size += line.len + 1;
        more_lines++;
    }
    return false;
}

static void split_delimited(struct fleet_records *records, struct saip_span line)
{
    bool comment = fleet_is_comment(line);

    if (!comment && split_strictly(records, line))
        return;

    /* Scripts leave quotes in the middle of a cell, as in: 19" rack. */
    restart(records, 0);
    if (feed(records, line) && records->complete)
        return;

    restart(records, 0);
    if (comment)
        add_cell((char *)line.data, line.len, records);
    else
        records->damage = "a quote opens a cell, and none closes it";
}

static bool take_word(struct saip_span *line, struct saip_span *word)
{
    size_t len = 0;

    *line = saip_span_trim(*line);
    while (len < line->len && line->data[len] != ' ' && line->data[len] != '\t')
        len++;
    return len > 0 && saip_take(line, len, word);
}

/* An SSH key's type and its base64 are one cell, and so is a name such as "public key". */
static bool belong_together(struct saip_span word, struct saip_span next)
{
    struct saip_span both = saip_span(word.data, (size_t)(next.data + next.len - word.data));

    return saip_take_prefix(&next, "AAAA")
               ? saip_take_prefix(&word, "ssh-") || saip_take_prefix(&word, "ecdsa-") ||
                     saip_take_prefix(&word, "sk-")
               : fleet_squeeze(word).text[0] && fleet_squeeze(next).text[0] &&
                     fleet_find_heading(both).rank != FLEET_UNNAMED;
}

static void split_words(struct fleet_records *records, struct saip_span line)
{
    struct saip_span word;
    struct saip_span next;

    while (take_word(&line, &word) && !(records->count > 0 && fleet_is_comment(word))) {
        struct saip_span rest = line;

        if (take_word(&rest, &next) && belong_together(word, next)) {
            word.len = (size_t)(next.data + next.len - word.data);
            line = rest;
        }
        if (word.len >= 2 && word.data[0] == '"' && word.data[word.len - 1] == '"')
            word = saip_span(word.data + 1, word.len - 2);
        add_cell((char *)word.data, word.len, records);
    }
}

/* Nothing but separators, a rule under a header, or the fence of a Markdown code block. */
static bool is_empty(struct saip_span line)
{
    return fleet_holds_only(line, " \t,;|-+=:") ||
           (saip_take_prefix(&line, "```") && fleet_holds_only(line, "`cstvxej"));
}

bool fleet_records_next(struct fleet_records *records)
{
    struct saip_span line;

    while (saip_take_field(&records->rest, '\n', &line)) {
        records->line = records->next_line++;
        if (is_empty(line))
            continue;

        restart(records, STRICT);
        if (line.len >= RECORD_LIMIT)
            records->damage = "the row is longer than 64 KiB";
        else if (records->separator == ' ')
            split_words(records, line);
        else
            split_delimited(records, line);
        if (records->text.failed)
            records->damage = "out of memory";

        records->filled = records->count;
        while (records->filled > 0 && fleet_records_cell(records, records->filled - 1).len == 0)
            records->filled--;

        records->is_comment = fleet_is_comment(fleet_records_cell(records, 0));
        if (records->filled > 0 || records->damage)
            return true;
    }
    return false;
}
