/* The rows of a table: which are data, and which may be passed over. */
#include "re-admin/fleet/layout.h"

#include <ctype.h>

static bool has_digit(struct saip_span cell)
{
    for (size_t i = 0; i < cell.len; i++) {
        if (isdigit((uint8_t)cell.data[i]))
            return true;
    }
    return false;
}

/* A dot inside a word, unless between digits, as in a date. */
static bool has_dotted_word(struct saip_span text)
{
    for (size_t i = 1; i + 1 < text.len; i++) {
        uint8_t before = (uint8_t)text.data[i - 1];
        uint8_t after = (uint8_t)text.data[i + 1];

        if (text.data[i] == '.' && before != ' ' && after != ' ' &&
            (isalpha(before) || isalpha(after)))
            return true;
    }
    return false;
}

/* A row above the data is a title only if nothing in it could be what is left of a damaged row. */
static bool could_be_data(enum fleet_purpose purpose, const struct fleet_layout *layout,
                          const struct fleet_records *record)
{
    struct saip_span id = fleet_records_cell(record, layout->column[FLEET_ID]);
    struct saip_span key = fleet_records_cell(record, layout->column[FLEET_KEY]);

    for (size_t i = 0; i < record->filled; i++) {
        struct saip_span cell = fleet_records_cell(record, i);

        if (fleet_looks_like_key(cell) || fleet_is_spreadsheet_error(cell) ||
            (layout->header_line == 0 && fleet_could_hold_instance(cell)))
            return true;
    }

    if (layout->header_line > 0)
        return fleet_looks_like_id(id) && (saip_id_level(id) == SAIP_INSTANCE || key.len == 0);
    if (purpose == FLEET_INSTANCES)
        return has_dotted_word(id) || (layout->separator != ' ' && has_digit(id) && key.len > 0);

    /* A title begins with a capital or has several words; an id that lost its dots need not. */
    bool lower_case = id.len > 0 && !isupper((uint8_t)id.data[0]);
    bool one_word = !memchr(id.data, ' ', id.len);
    return has_dotted_word(saip_buf_span(&record->text)) || (lower_case && one_word) ||
           (has_digit(id) && (lower_case || one_word));
}

static void squeeze_record(const struct fleet_records *record, struct saip_buf *out)
{
    for (size_t i = 0; i < record->filled; i++)
        saip_buf_printf(out, "%s,", fleet_squeeze(fleet_records_cell(record, i)).text);
}

/* True for a header below the first, as in files that were joined with cat. */
static bool pass_header(struct fleet_reader *reader, const struct fleet_layout *layout,
                        const struct fleet_records *record, const struct saip_buf *header)
{
    struct saip_span id = fleet_records_cell(record, layout->column[FLEET_ID]);
    SAIP_SECRET_BUF(names);

    if (fleet_looks_like_id(id))
        return false;

    squeeze_record(record, &names);
    if (header->len > 0 && saip_span_equal(saip_buf_span(&names), saip_buf_span(header)))
        fleet_note(reader, record->line, "passed over a repeat of the header");
    else if (fleet_find_heading(id).rank != FLEET_UNNAMED)
        fleet_problem(reader, record->line,
                      "this looks like a header, but the rows above it have other columns; split "
                      "the file here");
    else
        return false;
    return true;
}

static bool ends_with_ssh_comment(const struct fleet_layout *layout,
                                  const struct fleet_records *record)
{
    struct saip_span last = fleet_records_cell(record, layout->width - 1);

    return layout->separator == ' ' && saip_take_prefix(&last, "ssh-");
}

static bool check_width(struct fleet_reader *reader, const struct fleet_layout *layout,
                        const struct fleet_records *record)
{
    /* Between spaces an empty cell leaves no trace, and those after it would move up. */
    bool shifted = layout->separator == ' ' && layout->header_line > 0 && layout->width > 2 &&
                   record->filled < layout->width;

    if ((record->filled <= layout->width && !shifted) || ends_with_ssh_comment(layout, record))
        return true;

    fleet_problem(reader, record->line, "the row has %zu cells, but %s %zu; check its separators",
                  record->filled, layout->header_line > 0 ? "the header has" : "the others have",
                  layout->width);
    return false;
}

/* A row number or a formula that was filled down further than the data. In a list of ids it could
 * as well be a revocation that lost its id. */
static bool is_filler(enum fleet_purpose purpose, const struct fleet_layout *layout,
                      const struct fleet_records *record)
{
    struct saip_span text = saip_buf_span(&record->text);

    return purpose == FLEET_INSTANCES &&
           fleet_records_cell(record, layout->column[FLEET_ID]).len == 0 &&
           fleet_records_cell(record, layout->column[FLEET_KEY]).len == 0 &&
           !has_dotted_word(text) && !fleet_looks_like_key(text);
}

static void read_data(struct fleet_reader *reader, const struct fleet_layout *layout,
                      const struct fleet_records *record)
{
    struct fleet_cells cells = {.line = record->line,
                                .ids = layout->ids,
                                .keys_called_private = layout->keys_called_private};
    size_t unread = 0;

    if (!check_width(reader, layout, record))
        return;

    for (size_t i = 0; i < record->filled; i++)
        unread += fleet_records_cell(record, i).len > 0;
    for (enum fleet_field field = FLEET_ID; field < FLEET_FIELD_COUNT; field++) {
        cells.of[field] = fleet_records_cell(record, layout->column[field]);
        unread -= cells.of[field].len > 0;
    }

    /* "acme.crawler,nyc-042" must not revoke every crawler. */
    if (cells.ids == FLEET_DOTTED_IDS && unread > 0 &&
        saip_id_level(cells.of[FLEET_ID]) == SAIP_TYPE && fleet_looks_like_id(cells.of[FLEET_ID])) {
        fleet_problem(reader, record->line,
                      "%s would name a whole type, and the row has more cells; if that is meant, "
                      "give the file a header with the column 'id'",
                      fleet_quote(cells.of[FLEET_ID]).text);
        return;
    }
    fleet_read_row(reader, &cells);
}

static void read_above_data(struct fleet_reader *reader, const struct fleet_layout *layout,
                            const struct fleet_records *record)
{
    if (!could_be_data(reader->purpose, layout, record))
        fleet_note(reader, record->line, "passed over a title");
    else if (layout->header_line > 0)
        fleet_problem(reader, record->line,
                      "this looks like data, but stands above the header on line %zu; move it, or "
                      "begin it with # if it is a title",
                      layout->header_line);
    else
        read_data(reader, layout, record);
}

static void pass_comment(struct fleet_reader *reader, const struct fleet_layout *layout,
                         const struct fleet_records *record)
{
    struct saip_span first = fleet_records_cell(record, 0);
    bool could_be_value = first.len > 1 && first.data[1] != ' ' && !fleet_looks_like_key(first);

    /* In "#ops,acme.crawler.a" the # may belong to the first column. */
    if (could_be_value && fleet_looks_like_id(fleet_records_cell(record, layout->column[FLEET_ID])))
        fleet_problem(reader, record->line,
                      "this may be a row or a comment; remove the #, or put a space after it");
    else if (has_dotted_word(saip_buf_span(&record->text)))
        fleet_note(reader, record->line, "passed over a line that begins with #");
}

bool fleet_read_table(struct fleet_reader *reader, struct saip_span text, struct saip_error *err)
{
    struct fleet_layout layout = {0};
    FLEET_RECORDS(record);
    SAIP_BUF(header);

    if (!fleet_find_layout(reader, text, &layout, err))
        return false;

    fleet_records_start(&record, layout.text, layout.first_line, layout.separator);
    while (!reader->out_of_memory && fleet_records_next(&record)) {
        if (record.damage)
            fleet_problem(reader, record.line, "%s", record.damage);
        else if (record.line == layout.header_line)
            squeeze_record(&record, &header);
        else if (record.is_comment)
            pass_comment(reader, &layout, &record);
        else if (record.line < layout.data_line)
            read_above_data(reader, &layout, &record);
        else if (is_filler(reader->purpose, &layout, &record))
            fleet_note(reader, record.line, "passed over a row with neither an id nor a key");
        else if (!pass_header(reader, &layout, &record, &header))
            read_data(reader, &layout, &record);
    }
    return saip_buf_check(&header, err);
}
