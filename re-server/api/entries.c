/* The log's entries by filter, and receipts by index. */
#include <inttypes.h>

#include "base/clock.h"
#include "re-server/api/api.h"

/* One page looks through no more of the log than this, however few entries match. */
enum { SCAN_AT_ONCE = 100000 };

json_t *entries_json(const PGresult *rows)
{
    json_auto_t *list = json_array();

    for (int i = 0; i < PQntuples(rows); i++) {
        struct log_row row = log_row(rows, i);
        struct saip_error ignored;
        json_auto_t *entry = saip_json_parse(row.entry, &ignored);

        if (json_array_append_new(
                list,
                json_pack("{sI ss sI ss so}", "log_index", (json_int_t)row.index, "type",
                          saip_json_text(entry, "type"), "time",
                          (json_int_t)saip_json_integer(entry, "time"), "subject",
                          saip_json_text(entry, "subject"), "entry",
                          saip_json_encoded(SAIP_BASE64URL, row.entry.data, row.entry.len))) != 0)
            return NULL;
    }
    return json_incref(list);
}

static bool send_entries(struct request *request, struct saip_error *err)
{
    struct ledger *ledger = ledger_of(request);
    struct log_filter filter = {request_query(request, "subject"), request_query(request, "type"),
                                0, 0};
    uint64_t size = ledger_size(ledger);
    uint64_t first = request->position;
    uint64_t end = first >= size                 ? first
                   : size - first > SCAN_AT_ONCE ? first + SCAN_AT_ONCE
                                                 : size;
    uint64_t limit = 0;
    DB_ROWS(rows);
    LEASE(lease);

    if (!request_number(request, "since", SAIP_TIME_MAX, &filter.since, err) ||
        !request_number(request, "until", SAIP_TIME_MAX, &filter.until, err) ||
        !read_limit(request, &limit, err) || !pool_lend(&ledger->pool, &lease, err) ||
        !log_read_matching(&lease.db, &filter, first, end, limit, &rows, err) ||
        !ledger_check_rows(ledger, rows, err))
        return false;

    if ((uint64_t)PQntuples(rows) == limit)
        end = log_row(rows, PQntuples(rows) - 1).index + 1;
    return respond_json(request,
                        json_pack("{so so sb}", "entries", entries_json(rows), "cursor",
                                  cursor_json(end), "more", end < size),
                        err);
}

bool api_entries(struct request *request, struct saip_error *err)
{
    int64_t until_ms = 0;

    if (!read_cursor(request, "cursor", &request->position, err) ||
        !read_wait(request, &until_ms, err))
        return false;

    if (ledger_size(ledger_of(request)) <= request->position && request_may_wait(request, until_ms))
        return request_wait(request, request->position + 1, until_ms, api_entries);
    return request_move(request, LANE_READ, send_entries);
}

bool api_receipt(struct request *request, struct saip_error *err)
{
    struct ledger *ledger = ledger_of(request);
    uint64_t log_index = 0;

    if (!saip_span_to_u64(saip_buf_span(&request->params[0]), &log_index))
        return saip_fail(err, SAIP_E_INVALID, "a log index is a whole number");

    /* The write may have been answered by another replica a moment ago. */
    if (log_index >= ledger_size(ledger) && !ledger_refresh(ledger, err))
        return false;
    if (log_index >= ledger_size(ledger))
        return saip_fail(err, SAIP_E_UNKNOWN_ENTRY, "the log has no entry %" PRIu64, log_index);

    json_t *receipt = make_receipt(request, log_index, saip_span_of(""), err);
    return receipt && respond_json(request, receipt, err);
}
