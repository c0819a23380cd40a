/* Agent ids (SAIP §5.3): vendor.type.instance, where the instance may hold more dots. */
#pragma once

#include "base/error.h"
#include "base/span.h"

enum { SAIP_ID_MAX = 128 };

/* An id's level follows from its labels: one is a vendor, two a type, more an instance. */
enum saip_level { SAIP_VENDOR, SAIP_TYPE, SAIP_INSTANCE, SAIP_LEVEL_COUNT };

extern const char *const saip_level_names[];

/* Holds only a-z 0-9 . _ - and so is safe as it stands in JSON, URLs and headers. */
struct saip_id {
    char text[SAIP_ID_MAX + 1];
};

/* Any id that may appear on the wire, enrollable or not. Failures are SAIP_E_INVALID_ID. */
bool saip_id_parse(struct saip_span text, struct saip_id *out, struct saip_error *err);

/* An id that names something at `level`: the right number of labels, and none empty. */
bool saip_id_parse_at(struct saip_span text, enum saip_level level, struct saip_id *out,
                      struct saip_error *err);

/* saip_id_parse for what a person typed: it folds case and trims spaces first. */
bool saip_id_fold(struct saip_span text, struct saip_id *out, struct saip_error *err);

/* The check of saip_id_parse_at, for an id in hand. */
bool saip_id_check_level(const struct saip_id *id, enum saip_level level, struct saip_error *err);

enum saip_level saip_id_level(struct saip_span id);
bool saip_id_is_enrollable(const struct saip_id *id);

/* The labels up to `level`: "acme", "acme.crawler" or all. An id with fewer gives all it has. */
struct saip_span saip_id_prefix(const struct saip_id *id, enum saip_level level);

struct saip_id saip_id_vendor(const struct saip_id *id);

/* Whether `id` is `scope` or lies below it, by whole labels. An instance covers only itself. */
bool saip_id_covers(const struct saip_id *scope, const struct saip_id *id);
