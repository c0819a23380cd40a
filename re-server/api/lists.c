/* Paged lists: the table gives the order, and the index the present state. */
#include "base/clock.h"
#include "re-server/api/api.h"
#include "re-server/registry/holds.h"

enum { DEFAULT_PAGE = 100, LARGEST_PAGE = 1000 };

bool read_limit(const struct request *request, uint64_t *out, struct saip_error *err)
{
    *out = DEFAULT_PAGE;
    return (request_number(request, "limit", LARGEST_PAGE, out, err) && *out > 0) ||
           saip_fail(err, SAIP_E_INVALID, "'limit' must be from 1 to %d", LARGEST_PAGE);
}

static bool read_page(const struct request *request, struct table_page *page,
                      struct saip_error *err)
{
    const struct actor *actor = &request->actor;
    struct saip_id under;

    *page = (struct table_page){request_query(request, "under"), request_query(request, "search"),
                                request_query(request, "cursor"), 0};

    if (!page->under && actor->role == SAIP_ROLE_VENDOR)
        page->under = actor->vendor.text;
    if (page->under && !(saip_id_parse(saip_span_of(page->under), &under, err) &&
                         actor_check_reach(actor, &under, err)))
        return false;
    return read_limit(request, &page->limit, err);
}

/* A mistyped vendor is an error, and not an empty list that a script would take for the truth. */
static bool check_vendor_is_known(struct index *index, const char *under, struct saip_error *err)
{
    struct record record;
    struct saip_id id;

    INDEX_READ(index);
    return !under || (saip_id_parse(saip_span_of(under), &id, err) &&
                      require_vendor(index, &id, saip_now(), &record, err));
}

bool respond_list(struct request *request, enum table table, const char *name,
                  row_completer *complete, struct saip_error *err)
{
    struct ledger *ledger = ledger_of(request);
    json_auto_t *list = json_array();
    struct table_page page;
    DB_ROWS(rows);
    LEASE(lease);

    /* The index catches up after the table is read, so that it knows every row. */
    if (!read_page(request, &page, err) || !pool_lend(&ledger->pool, &lease, err) ||
        !list_table(&lease.db, table, &page, &rows, err) ||
        !ledger_sync(ledger, &lease.db, false, err) ||
        !check_vendor_is_known(ledger->index, page.under, err))
        return false;

    int count = PQntuples(rows);
    for (int i = 0; i < count; i++) {
        json_auto_t *row = saip_json_parse(db_span(rows, i, 1), err);
        bool is_wanted = true;

        if (!row || !complete(request, db_span(rows, i, 0).data, row, &is_wanted) ||
            (is_wanted && json_array_append(list, row) != 0))
            return saip_fail(err, SAIP_E_INTERNAL,
                             "cannot list %s: the log does not have it, or memory ran out",
                             db_span(rows, i, 0).data);
    }

    const char *cursor = (uint64_t)count == page.limit ? db_span(rows, count - 1, 0).data : NULL;
    return respond_json(request, json_pack("{sO ss?}", name, list, "cursor", cursor), err);
}
