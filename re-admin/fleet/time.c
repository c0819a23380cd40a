/* Times as spreadsheets write them. */
#include "re-admin/fleet/reader.h"

#include <ctype.h>
#include <time.h>

#include "base/clock.h"

struct date {
    unsigned parts[3];
    size_t widths[3];
    struct saip_span rest;
};

/* Three numbers with slashes, dots or dashes between them, in whatever order. */
static bool split_date(struct saip_span cell, struct date *out)
{
    struct date date = {0};
    struct saip_span taken;

    for (size_t i = 0; i < 3; i++) {
        if (i > 0 && (!saip_take(&cell, 1, &taken) || !fleet_holds_only(taken, "/.-")))
            return false;
        for (; cell.len > 0 && isdigit((uint8_t)cell.data[0]); date.widths[i]++) {
            saip_take(&cell, 1, &taken);
            date.parts[i] = 10 * date.parts[i] + (unsigned)(taken.data[0] - '0');
        }
        if (date.widths[i] == 0 || date.widths[i] > 4)
            return false;
    }

    date.rest = cell;
    *out = date;
    return true;
}

bool fleet_looks_like_time(struct saip_span cell)
{
    struct date date;

    if (split_date(cell, &date))
        return date.widths[0] == 4 || date.widths[2] == 4 || memchr(cell.data, '/', cell.len);
    return cell.len == 10 && fleet_holds_only(cell, "0123456789") && strchr("1234", cell.data[0]);
}

static bool respell_month_name(struct saip_span cell, struct saip_buf *out)
{
    static const char *const formats[] = {"%d %b %Y", "%d-%b-%Y", "%b %d, %Y", "%b %d %Y"};
    char text[64];

    for (size_t i = 0; i < SAIP_COUNT(formats) && saip_span_copy(cell, text, sizeof text); i++) {
        struct tm parts = {0};
        const char *rest = strptime(text, formats[i], &parts);

        if (rest) {
            saip_buf_printf(out, "%d-%02d-%02d%s", parts.tm_year + 1900, parts.tm_mon + 1,
                            parts.tm_mday, rest);
            return true;
        }
    }
    return false;
}

/* Spells a date with the year first, where there is only one way to read it. */
static bool respell_time(struct saip_span cell, struct saip_buf *out, struct saip_error *err)
{
    struct date date;

    if (cell.len > 4 && fleet_is_word(saip_span(cell.data + cell.len - 4, 4), " UTC"))
        cell.len -= 4;
    if (!split_date(cell, &date)) {
        if (!respell_month_name(cell, out))
            saip_buf_add_span(out, cell);
        return saip_buf_check(out, err);
    }

    const unsigned *part = date.parts;
    if (date.widths[0] == 4)
        saip_buf_printf(out, "%04u-%02u-%02u", part[0], part[1], part[2]);
    else if (date.widths[2] == 4 && (part[0] > 12 || part[0] == part[1]))
        saip_buf_printf(out, "%04u-%02u-%02u", part[2], part[1], part[0]);
    else if (date.widths[2] == 4 && part[1] > 12)
        saip_buf_printf(out, "%04u-%02u-%02u", part[2], part[0], part[1]);
    else
        return saip_fail(err, SAIP_E_INVALID,
                         "%s can be read in more than one way; write the year first, as in "
                         "2030-01-31",
                         fleet_quote(cell).text);

    saip_buf_add_span(out, date.rest);
    return saip_buf_check(out, err);
}

bool fleet_parse_time(struct saip_span cell, int64_t *out, struct saip_error *err)
{
    SAIP_SECRET_BUF(text);
    int64_t seconds = 0;

    if (!respell_time(cell, &text, err))
        return false;

    if (fleet_is_word(saip_buf_span(&text), "now") ||
        saip_duration_parse(saip_buf_text(&text), &seconds))
        return saip_fail(err, SAIP_E_INVALID,
                         "%s would mean another time on every run; write a date",
                         fleet_quote(cell).text);

    /* The library's message offers durations, and quotes what may be a key out of place. */
    return saip_time_parse(saip_buf_text(&text), 0, 1, out, err) ||
           saip_fail(err, SAIP_E_INVALID,
                     "%s is not a time between 1970 and 2105; write 2030-01-31, "
                     "2030-01-31T12:00:00Z or Unix seconds",
                     fleet_quote(cell).text);
}
