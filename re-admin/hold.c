/* Revoking, suspending and resuming. */
#include "re-admin/bulk.h"

static json_t *hold_json(const struct saip_id *id, const char *reason)
{
    return json_pack("{ss ss ss*}", "level",
                     saip_level_names[saip_id_level(saip_span_of(id->text))], "id", id->text,
                     "reason", reason);
}

static bool read_level(const char *word, int *level, struct saip_error *err)
{
    return saip_names_parse(saip_level_names, "the level", word, level, err) || cli_misused(err);
}

static bool read_target(const struct cli_call *call, struct saip_id *id, struct saip_error *err)
{
    int reason = 0;
    int level = 0;

    return read_level(call->arguments[0], &level, err) &&
           cli_word(call, "reason", saip_reason_names, &reason, err) &&
           read_id(call->arguments[1], (enum saip_level)level, id, err);
}

/* An id need not be enrolled to be held, so a slip of the finger would go unnoticed. */
static void warn_if_nothing_enrolled(struct client *client, const struct saip_id *id)
{
    struct saip_error ignored;
    json_auto_t *page = client_get(client, &ignored, "/v1/instances?limit=1&under=%s", id->text);
    const json_t *first = json_array_get(json_object_get(page, "instances"), 0);
    bool is_instance = saip_id_is_enrollable(id);

    if (page && (!first || (is_instance && strcmp(saip_json_text(first, "id"), id->text) != 0)))
        fprintf(stderr, "Warning: %s is enrolled %s %s.\n", is_instance ? "no instance" : "nothing",
                is_instance ? "as" : "under", id->text);
}

static bool revoke_one(struct cli_call *call, struct saip_error *err)
{
    struct saip_id id;
    CLIENT(client);

    if (call->argument_count < 2 || !cli_flag(call, "reason"))
        return saip_fail(err, SAIP_E_USAGE,
                         "revoke needs a level, an id and --reason, or else --from FILE");
    if (cli_flag(call, "dry-run"))
        return saip_fail(err, SAIP_E_USAGE, "--dry-run goes with --from");
    if (!read_target(call, &id, err) || !client_open(&client, call, CLIENT_TOKEN, err))
        return false;

    /* With --yes, nothing stands between the command and the revocation. */
    if (!cli_flag(call, "yes"))
        warn_if_nothing_enrolled(&client, &id);
    if (!terminal_confirm(call, err, "The %s %s will be revoked%s.", call->arguments[0], id.text,
                          saip_id_is_enrollable(&id) ? "" : ", with every id below it") ||
        !report_write(call,
                      client_send(&client, "POST", hold_json(&id, cli_value(call, "reason")), err,
                                  "/v1/revocations"),
                      id.text, "is revoked", "was revoked already"))
        return false;

    if (cli_flag(call, "yes"))
        warn_if_nothing_enrolled(&client, &id);
    return true;
}

static json_t *revocation_item(void *context, const struct fleet_row *row, bool is_check,
                               struct saip_error *err)
{
    const int *fallback = context;
    json_t *item =
        hold_json(&row->id, saip_reason_names[row->reason >= 0 ? row->reason : *fallback]);

    (void)is_check;
    if (!item)
        (void)saip_fail_memory(err);
    return item;
}

/* All of a file's ids are of one level, so that an id cut short cannot revoke a whole vendor. */
static bool check_rows(struct fleet *fleet, enum saip_level level, bool has_reason,
                       struct saip_error *err)
{
    size_t kept = 0;

    for (size_t i = 0; i < fleet->count; i++) {
        const struct fleet_row *row = &fleet->rows[i];
        struct saip_error problem = {SAIP_E_INVALID,
                                     "the row has no reason, and --reason was not given"};

        if ((has_reason || row->reason >= 0) && saip_id_check_level(&row->id, level, &problem))
            fleet->rows[kept++] = *row;
        else if (!fleet_add_problem(fleet, row->line, problem.message))
            return saip_fail_memory(err);
    }

    fleet->count = kept;
    return true;
}

static bool revoke_from_file(struct cli_call *call, struct saip_error *err)
{
    int level = SAIP_INSTANCE;
    int reason = -1;
    CLIENT(client);
    struct bulk bulk SAIP_CLEANUP(bulk_free) = {.client = &client,
                                                .path = cli_value(call, "from"),
                                                .name = "revocations",
                                                .item = revocation_item,
                                                .context = &reason};
    bool is_dry_run = cli_flag(call, "dry-run");

    if (call->argument_count > 1)
        return saip_fail(err, SAIP_E_USAGE, "give an id or --from, not both");
    if ((call->argument_count == 1 && !read_level(call->arguments[0], &level, err)) ||
        !cli_word(call, "reason", saip_reason_names, &reason, err) ||
        !client_open(&client, call, CLIENT_TOKEN, err) ||
        !fleet_read(bulk.path, FLEET_IDS, &bulk.fleet, err) ||
        !check_rows(&bulk.fleet, (enum saip_level)level, reason >= 0, err) ||
        !bulk_check(&bulk, err))
        return false;

    size_t count = bulk.fleet.count;
    if (bulk.not_enrolled > 0)
        fprintf(stderr, "Warning: ids in %s that are not enrolled: %zu\n", bulk.path,
                bulk.not_enrolled);
    if (count > 0 && !is_dry_run &&
        !(terminal_confirm(call, err, "%zu %s%s will be revoked.", count, saip_level_names[level],
                           count == 1 ? "" : "s") &&
          bulk_apply(&bulk, "Revoked", err)))
        return false;

    if (!bulk_print_json(&bulk, "revoked"))
        print_line("%zu %s, %zu unchanged.", count, is_dry_run ? "would be revoked" : "revoked",
                   bulk.unchanged);
    return true;
}

static bool run_revoke(struct cli_call *call, struct saip_error *err)
{
    return cli_flag(call, "from") ? revoke_from_file(call, err) : revoke_one(call, err);
}

static bool run_suspend(struct cli_call *call, struct saip_error *err)
{
    struct saip_id id;
    CLIENT(client);

    if (!read_target(call, &id, err) || !client_open(&client, call, CLIENT_TOKEN, err) ||
        !report_write(call,
                      client_send(&client, "POST", hold_json(&id, cli_value(call, "reason")), err,
                                  "/v1/suspensions"),
                      id.text, "is suspended", "was suspended already"))
        return false;

    warn_if_nothing_enrolled(&client, &id);
    return true;
}

static bool run_resume(struct cli_call *call, struct saip_error *err)
{
    struct saip_error ignored;
    struct saip_id id;
    CLIENT(client);

    if (!read_target(call, &id, err) || !client_open(&client, call, CLIENT_TOKEN, err) ||
        !report_write(call,
                      client_send(&client, "POST", hold_json(&id, NULL), err, "/v1/resumptions"),
                      id.text, "is resumed", "was resumed already"))
        return false;

    json_auto_t *record = client_get(&client, &ignored, "/v1/agents/%s?after=0", id.text);
    int level = saip_names_find(saip_level_names,
                                saip_json_text(json_object_get(record, "suspension"), "level"));
    if (level >= 0)
        fprintf(stderr, "Warning: it is still held by a suspension of its %s.\n",
                saip_level_names[level]);
    return true;
}

#define HOLD_LIST_COLUMNS                                                        \
    {"ID", "id", false}, {"LEVEL", "level", false}, {"REASON", "reason", false}, \
        {"AT", "at", true},                                                      \
    {                                                                            \
        "ENTRY", "log_index", false                                              \
    }

static bool run_list_revocations(struct cli_call *call, struct saip_error *err)
{
    return print_list(call, "revocations", call->arguments[0], NULL, COLUMNS(HOLD_LIST_COLUMNS),
                      err);
}

static bool run_list_suspensions(struct cli_call *call, struct saip_error *err)
{
    return print_list(call, "suspensions", call->arguments[0], NULL,
                      COLUMNS(HOLD_LIST_COLUMNS, {"BY", "role", false}), err);
}

const struct cli_command hold_commands[] = {
    {"revoke", "[vendor|type|instance] [ID]", "Revoke a vendor, a type or an instance, for ever",
     "A vendor or type takes every id below it. With --from, the file's ids are instances unless\n"
     "another level is named, and a row's own reason goes before --reason.",
     CLI_OPTIONS({"reason", "REASON", REASON_HELP, false},
                 {"from", "FILE", "ids as CSV, TSV, JSON Lines or a plain list", false},
                 {"dry-run", NULL, "check the file, and change nothing", false}, YES_OPTION),
     "revoke instance acme.crawler.nyc-042 --reason key-compromise\n"
     "revoke type acme.crawler --reason retired\nrevoke --from stolen.csv --reason key-compromise "
     "--yes\n",
     run_revoke},
    {"suspend", "vendor|type|instance ID",
     "Take away a vendor's, type's or instance's keys until resumed",
     "Only an operator can lift an operator's suspension.",
     CLI_OPTIONS({"reason", "REASON", REASON_HELP, false}),
     "suspend type acme.crawler --reason abuse\n", run_suspend},
    {"resume", "vendor|type|instance ID", "Lift a suspension", NULL, NULL,
     "resume type acme.crawler\n", run_resume},
    {"revocation list", "[VENDOR|TYPE]", "List revocations", NULL, NULL, "revocation list acme\n",
     run_list_revocations},
    {"suspension list", "[VENDOR|TYPE]", "List the suspensions in force", NULL, NULL,
     "suspension list\n", run_list_suspensions},
    {0},
};
