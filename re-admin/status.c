#include "re-admin/admin.h"

static bool run_status(struct cli_call *call, struct saip_error *err)
{
    CLIENT(client);

    if (!client_open(&client, call, CLIENT_PUBLIC, err) || !client_describe(&client, err))
        return false;

    /* Without a token it shows what is public. */
    json_auto_t *status = client_get(&client, err, client.token.len > 0 ? "/v1/status" : "/readyz");
    if (!status)
        return false;

    json_object_set_new(status, "status", json_string("ready"));
    json_object_set_new(status, "url", json_string(client.url.data));
    json_object_set(status, "origin", json_object_get(client.description, "origin"));
    json_object_set(status, "log_key", json_object_get(client.description, "log_key"));

    if (!print_json_if_asked(call, status))
        print_fields(status,
                     COLUMNS(COLUMN("status", "status"), COLUMN("url", "url"),
                             COLUMN("origin", "origin"), COLUMN("version", "version"),
                             COLUMN("log key", "log_key"), COLUMN("log entries", "log_size"),
                             COLUMN("  signed", "checkpoint_size"), COLUMN("hsm", "hsm"),
                             COLUMN("vendors", "vendors"), COLUMN("instances", "instances"),
                             COLUMN("revocations", "revocations"), COLUMN("your token", "token.id"),
                             COLUMN("  role", "token.role"), COLUMN("  vendor", "token.vendor"),
                             TIME_COLUMN("  expires", "token.expires")));
    return true;
}

const struct cli_command status_commands[] = {
    {"status", "", "Show whether the RE is ready, and what it holds", NULL, NULL,
     "status\nstatus --json\n", run_status},
    {0},
};
