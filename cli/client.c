#include "cli/client.h"

#include <stdlib.h>

#include <sodium.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/names.h"
#include "cli/ini.h"
#include "cli/terminal.h"

/* Longer than the longest wait that the RE grants. */
enum { TIMEOUT_SECONDS = 120 };
enum { ATTEMPTS = 5, LONGEST_PAUSE = 30 };

bool add_user_folder(struct saip_buf *out, const char *variable, const char *fallback)
{
    const char *base = getenv(variable);
    const char *home = getenv("HOME");

    if (base && *base)
        saip_buf_printf(out, "%s/saip-re", base);
    else if (home && *home)
        saip_buf_printf(out, "%s/%s/saip-re", home, fallback);
    return out->len > 0;
}

static bool set_from_file(const struct ini_setting *setting, void *context, struct saip_error *err)
{
    static const char *const names[] = {"url", "ca", "token_file", "vendor_key", NULL};
    struct client *client = context;
    struct saip_buf *fields[] = {&client->url, &client->ca, &client->token_file,
                                 &client->vendor_key};
    int which = 0;

    if (!saip_names_parse(names, "a setting", setting->name, &which, err))
        return false;

    if (*setting->value == '\0')
        return true;

    if (fields[which] == &client->url || strncmp(setting->value, "pkcs11:", 7) == 0)
        saip_buf_add_text(fields[which], setting->value);
    else
        ini_add_path(fields[which], setting);
    return true;
}

static bool read_file(struct client *client, struct saip_error *err)
{
    const char *given = cli_value(client->call, "config");
    SAIP_BUF(path);

    if (given)
        return ini_read(given, set_from_file, client, err);
    if (!add_user_folder(&path, "XDG_CONFIG_HOME", ".config"))
        return true;

    saip_buf_add_text(&path, "/client.ini");
    return !saip_file_exists(saip_buf_text(&path)) ||
           ini_read(path.data, set_from_file, client, err);
}

static void override(struct saip_buf *field, const char *flag, const char *variable)
{
    const char *value = flag ? flag : getenv(variable);

    if (value && *value) {
        saip_buf_truncate(field, 0);
        saip_buf_add_span(field, saip_span_trim(saip_span_of(value)));
    }
}

static bool read_token(struct client *client, enum client_access access, struct saip_error *err)
{
    const char *file = cli_value(client->call, "token-file");

    if (!file)
        override(&client->token, NULL, "RE_TOKEN");
    if (!file && client->token.len == 0)
        file = client->token_file.data;
    if (file && !saip_file_read_secret(file, &client->token, err))
        return false;

    if (client->token.len == 0 && access == CLIENT_TOKEN &&
        !terminal_ask_secret("Token: ", &client->token))
        return saip_fail(
            err, SAIP_E_UNAUTHENTICATED,
            "this needs a token: set RE_TOKEN, or give --token-file. An operator makes "
            "one with 're-admin token create', or on the server with 're-server token'");

    for (size_t i = 0; i < client->token.len; i++) {
        if (client->token.data[i] <= ' ' || client->token.data[i] > '~')
            return saip_fail(err, SAIP_E_UNAUTHENTICATED,
                             "the token holds a space or a character that no token has");
    }
    return true;
}

bool client_open(struct client *client, const struct cli_call *call, enum client_access access,
                 struct saip_error *err)
{
    client->call = call;
    if (!read_file(client, err))
        return false;

    override(&client->url, cli_value(call, "url"), "RE_URL");
    override(&client->ca, cli_value(call, "ca"), "RE_CA");
    override(&client->vendor_key, cli_value(call, "vendor-key"), "RE_VENDOR_KEY");
    while (client->url.len > 0 && client->url.data[client->url.len - 1] == '/')
        saip_buf_truncate(&client->url, client->url.len - 1);

    if (access == CLIENT_OFFLINE)
        return true;
    if (client->url.len == 0)
        return saip_fail(
            err, SAIP_E_USAGE,
            "which RE? Set RE_URL or give --url; for a development RE, run '. DIR/env'");
    if (strncmp(client->url.data, "https://", strlen("https://")) != 0)
        return saip_fail(err, SAIP_E_USAGE, "the RE's URL must start with https://");
    if (!read_token(client, access, err))
        return false;

    client->https = saip_https_open(client->ca.data, err);
    return client->https != NULL;
}

void client_close(struct client *client)
{
    saip_https_close(&client->https);
    saip_buf_free(&client->url);
    saip_buf_free(&client->ca);
    saip_buf_free(&client->token_file);
    saip_buf_free(&client->token);
    saip_buf_free(&client->vendor_key);
    json_decref(client->description);
    json_decref(client->problem);
}

static const char *advice_for(enum saip_code code)
{
    switch (code) {
    case SAIP_E_UNAUTHENTICATED:
        return " Check RE_TOKEN; 're-server token' on the server makes a new one.";
    case SAIP_E_UNKNOWN_VENDOR:
        return " An operator registers one with 're-admin vendor add'.";
    case SAIP_E_HALTED:
        return " Its operator must mend it: see \"After a halt\" in docs/log.md.";
    case SAIP_E_NOT_FOUND:
        return " Check that RE_URL is the RE's address alone, with no path.";
    case SAIP_E_HSM:
    case SAIP_E_DATABASE:
    case SAIP_E_STALE:
        return " Try again later; the server's journal has the cause.";
    default:
        return "";
    }
}

static bool refuse(struct client *client, const struct saip_https_answer *answer,
                   struct saip_error *err)
{
    client->problem = saip_json_parse(saip_buf_span(&answer->body), err);

    const char *name = saip_json_text(client->problem, "code");
    enum saip_code code = saip_code_from_name(name);
    if (!*name)
        return saip_fail(err, SAIP_E_UNREACHABLE,
                         "%s answered %ld, and not as an RE does; check RE_URL", client->url.data,
                         answer->status);

    /* A server must not be able to make its refusal look like our wrong usage. */
    return saip_fail(err, code == SAIP_E_USAGE ? SAIP_E_INTERNAL : code, "%s (%s).%s",
                     saip_json_text(client->problem, "detail"), name, advice_for(code));
}

static bool send_once(struct client *client, const struct saip_https_request *request,
                      struct saip_https_answer *answer, struct saip_error *err)
{
    json_decref(client->problem);
    client->problem = NULL;
    answer->retry_after = 0;

    if (saip_https_send(client->https, request, answer, err))
        return answer->status / 100 == 2 || refuse(client, answer, err);

    if (err->code == SAIP_E_BAD_SIGNATURE)
        return saip_fail(err, err->code, "%s Set RE_CA to the file of its CA.", err->message);
    if (err->code == SAIP_E_UNREACHABLE)
        return saip_fail(err, err->code, "%s. Check RE_URL, and that re-server is running.",
                         err->message);
    return false;
}

static bool is_worth_repeating(enum saip_code code)
{
    return code == SAIP_E_RATE_LIMITED || code == SAIP_E_BUSY || code == SAIP_E_OUTCOME_UNKNOWN ||
           code == SAIP_E_TOO_MANY_CONNECTIONS || code == SAIP_E_STOPPING;
}

__attribute__((format(printf, 5, 0))) static bool
exchange(struct client *client, struct saip_https_request request, struct saip_https_answer *answer,
         struct saip_error *err, const char *format, va_list args)
{
    SAIP_BUF(url);

    saip_buf_add_span(&url, saip_buf_span(&client->url));
    saip_buf_vprintf(&url, format, args);
    if (!saip_buf_check(&url, err))
        return false;

    request.url = url.data;
    request.bearer = client->token.len > 0 ? client->token.data : NULL;
    request.timeout_seconds = TIMEOUT_SECONDS;

    bool may_have_acted = false;
    for (int attempt = 1; !send_once(client, &request, answer, err); attempt++) {
        may_have_acted |= request.json && err->code == SAIP_E_OUTCOME_UNKNOWN;

        if (attempt < ATTEMPTS && is_worth_repeating(err->code))
            saip_sleep_ms(
                1000 * (answer->retry_after < LONGEST_PAUSE ? answer->retry_after : LONGEST_PAUSE) +
                100);
        else
            return may_have_acted
                       ? saip_fail_in(err, "an answer was lost, so the change may have been made")
                       : false;
    }
    return true;
}

static json_t *answer_json(const struct client *client, const struct saip_https_answer *answer,
                           struct saip_error *err)
{
    json_t *value = saip_json_parse(saip_buf_span(&answer->body), err);

    if (!value)
        saip_error_prefix(err, "%s does not answer as an RE does", client->url.data);
    return value;
}

json_t *client_get(struct client *client, struct saip_error *err, const char *format, ...)
{
    SAIP_HTTPS_ANSWER(answer);
    va_list args;

    va_start(args, format);
    bool answered =
        exchange(client, (struct saip_https_request){.method = "GET"}, &answer, err, format, args);
    va_end(args);
    return answered ? answer_json(client, &answer, err) : NULL;
}

bool client_get_bytes(struct client *client, struct saip_buf *out, struct saip_error *err,
                      const char *format, ...)
{
    SAIP_HTTPS_ANSWER(answer);
    va_list args;

    va_start(args, format);
    bool answered =
        exchange(client, (struct saip_https_request){.method = "GET"}, &answer, err, format, args);
    va_end(args);

    saip_buf_truncate(out, 0);
    saip_buf_add_span(out, saip_buf_span(&answer.body));
    return answered && saip_buf_check(out, err);
}

json_t *client_send(struct client *client, const char *method, json_t *body, struct saip_error *err,
                    const char *format, ...)
{
    uint8_t random[16];
    SAIP_HTTPS_ANSWER(answer);
    SAIP_SECRET_BUF(key);
    SAIP_BUF(text);
    va_list args;

    if (!body) {
        saip_error_set(err, SAIP_E_INVALID, "an argument is not UTF-8 text");
        return NULL;
    }

    saip_json_write(&text, body);
    json_decref(body);
    randombytes_buf(random, sizeof random);
    saip_encode(&key, SAIP_HEX, random, sizeof random);
    if (!saip_buf_check(&text, err) || !saip_buf_check(&key, err))
        return NULL;

    struct saip_https_request request = {
        .method = method, .json = text.data, .idempotency_key = key.data};
    va_start(args, format);
    bool answered = exchange(client, request, &answer, err, format, args);
    va_end(args);
    return answered ? answer_json(client, &answer, err) : NULL;
}

const json_t *client_describe(struct client *client, struct saip_error *err)
{
    if (!client->description)
        client->description = client_get(client, err, "/.well-known/saip-re");
    return client->description;
}

void query_add(struct saip_buf *query, const char *name, const char *value)
{
    if (!value)
        return;

    saip_buf_printf(query, "&%s=", name);
    saip_percent_encode(query, value);
}
