#include "saip/id.h"

const char *const saip_level_names[] = {"vendor", "type", "instance", NULL};

static const char *const level_forms[] = {
    "a vendor is one label without dots, like acme",
    "a type is two labels, like acme.crawler",
    "an instance is three labels or more, like acme.crawler.nyc-042",
};

static bool is_id_character(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '.' || c == '_' || c == '-';
}

bool saip_id_parse(struct saip_span text, struct saip_id *out, struct saip_error *err)
{
    if (text.len == 0 || text.len > SAIP_ID_MAX)
        return saip_fail(err, SAIP_E_INVALID_ID, "an id has 1 to %d characters, not %zu",
                         SAIP_ID_MAX, text.len);

    for (size_t i = 0; i < text.len; i++) {
        if (!is_id_character(text.data[i]))
            return saip_fail(err, SAIP_E_INVALID_ID,
                             "'%.*s' is not an id: character %zu is not one of a-z 0-9 . _ -",
                             (int)text.len, text.data, i + 1);
    }
    return saip_span_copy(text, out->text, sizeof out->text);
}

static bool has_empty_label(const struct saip_id *id)
{
    size_t len = strlen(id->text);

    return len == 0 || id->text[0] == '.' || id->text[len - 1] == '.' || strstr(id->text, "..");
}

bool saip_id_check_level(const struct saip_id *id, enum saip_level level, struct saip_error *err)
{
    if (has_empty_label(id))
        return saip_fail(err, SAIP_E_INVALID_ID, "'%s' has an empty label; %s", id->text,
                         level_forms[level]);
    if (saip_id_level(saip_span_of(id->text)) != level)
        return saip_fail(err, SAIP_E_INVALID_ID, "'%s' does not name %s %s; %s", id->text,
                         level == SAIP_INSTANCE ? "an" : "a", saip_level_names[level],
                         level_forms[level]);
    return true;
}

bool saip_id_parse_at(struct saip_span text, enum saip_level level, struct saip_id *out,
                      struct saip_error *err)
{
    struct saip_id id;

    if (!saip_id_parse(text, &id, err) || !saip_id_check_level(&id, level, err))
        return false;

    *out = id;
    return true;
}

bool saip_id_fold(struct saip_span text, struct saip_id *out, struct saip_error *err)
{
    char folded[SAIP_ID_MAX];

    text = saip_span_trim(text);
    if (text.len > sizeof folded)
        return saip_id_parse(text, out, err);

    for (size_t i = 0; i < text.len; i++) {
        folded[i] = text.data[i];
        if (folded[i] >= 'A' && folded[i] <= 'Z')
            folded[i] += 'a' - 'A';
    }
    return saip_id_parse(saip_span(folded, text.len), out, err);
}

enum saip_level saip_id_level(struct saip_span id)
{
    struct saip_span label;

    if (!saip_take_until(&id, '.', &label))
        return SAIP_VENDOR;
    return saip_take_until(&id, '.', &label) ? SAIP_INSTANCE : SAIP_TYPE;
}

bool saip_id_is_enrollable(const struct saip_id *id)
{
    return !has_empty_label(id) && saip_id_level(saip_span_of(id->text)) == SAIP_INSTANCE;
}

struct saip_span saip_id_prefix(const struct saip_id *id, enum saip_level level)
{
    if (level == SAIP_INSTANCE)
        return saip_span_of(id->text);

    size_t len = strcspn(id->text, ".");
    if (level == SAIP_TYPE && id->text[len] == '.')
        len += 1 + strcspn(id->text + len + 1, ".");
    return saip_span(id->text, len);
}

struct saip_id saip_id_vendor(const struct saip_id *id)
{
    struct saip_id vendor = {""};

    saip_span_copy(saip_id_prefix(id, SAIP_VENDOR), vendor.text, sizeof vendor.text);
    return vendor;
}

bool saip_id_covers(const struct saip_id *scope, const struct saip_id *id)
{
    enum saip_level level = saip_id_level(saip_span_of(scope->text));

    return saip_span_is(saip_id_prefix(id, level), scope->text);
}
