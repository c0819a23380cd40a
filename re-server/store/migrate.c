#include "re-server/store/migrate.h"

#include <inttypes.h>

#include "base/hash.h"
#include "schema/schema.h"

/* The lock's number is "saip-re" in ASCII. */
static const char begin_locked[] = "BEGIN;"
                                   "SELECT pg_advisory_xact_lock(x'736169702d7265'::bigint);"
                                   "CREATE SCHEMA IF NOT EXISTS saip_re;"
                                   "CREATE TABLE IF NOT EXISTS schema_migrations ("
                                   " version integer PRIMARY KEY,"
                                   " sha256 bytea NOT NULL,"
                                   " applied timestamptz NOT NULL DEFAULT now())";

static const char may_rewrite_log[] =
    "SELECT current_user::text, pg_has_role(relowner, 'MEMBER')"
    " OR has_table_privilege(oid, 'DELETE, TRUNCATE') OR has_any_column_privilege(oid, 'UPDATE')"
    " FROM pg_class WHERE oid = 'log_entries'::regclass";

bool migrate_check_version(uint64_t version, struct saip_error *err)
{
    if (version > schema_version)
        return saip_fail(err, SAIP_E_SCHEMA,
                         "the database has schema %" PRIu64 ", newer than this release's %zu; "
                         "upgrade re-server",
                         version, schema_version);
    if (version < schema_version)
        return saip_fail(err, SAIP_E_SCHEMA,
                         "the database has schema %" PRIu64 ", and this release needs %zu; run "
                         "'re-server %s'",
                         version, schema_version, version ? "migrate" : "init");
    return true;
}

/* How many migrations were applied, each of which must be the one that this build has. */
static bool read_version(struct db *db, size_t *version, struct saip_error *err)
{
    DB_ROWS(rows);

    if (!db_run(db, "SELECT version, sha256 FROM schema_migrations ORDER BY version", NULL, 0,
                &rows, err))
        return false;

    *version = (size_t)PQntuples(rows);
    for (int i = 0; i < PQntuples(rows); i++) {
        if (db_integer(rows, i, 0) > schema_version)
            return migrate_check_version(db_integer(rows, i, 0), err);

        struct saip_hash hash = saip_sha256(saip_span_of(schema_migrations[i]));
        if (!saip_span_equal(db_span(rows, i, 1), saip_span(&hash, sizeof hash)))
            return saip_fail(err, SAIP_E_SCHEMA,
                             "migration %d in the database is not the one of this release", i + 1);
    }
    return true;
}

static bool check_encoding(struct db *db, struct saip_error *err)
{
    const char *encoding = PQparameterStatus(db->connection, "server_encoding");

    if (!encoding || strcmp(encoding, "UTF8") != 0)
        return saip_fail(err, SAIP_E_SCHEMA, "the database must be created with ENCODING 'UTF8'");
    return true;
}

static bool read_service_role(struct db *owner, struct db *service, PGresult **role,
                              struct saip_error *err)
{
    DB_ROWS(rows);

    if (!db_run(service, "SELECT current_user::text", NULL, 0, role, err) ||
        !db_query(owner, &rows, err, "SELECT pg_has_role($1, current_user, 'MEMBER')",
                  db_text(db_span(*role, 0, 0).data)))
        return false;

    if (db_integer(rows, 0, 0))
        return saip_fail(err, SAIP_E_CONFIG,
                         "database.url logs in as %s, which has the owner's rights and so could "
                         "rewrite the log; give the service a role of its own",
                         db_span(*role, 0, 0).data);
    return true;
}

/* Applies the next migration, if there is one. The grants go in with the last. */
static bool step(struct db *owner, const char *role, size_t *version, size_t *applied,
                 struct saip_error *err)
{
    if (!db_script(owner, begin_locked, err) || !read_version(owner, version, err))
        return false;

    if (*version < schema_version) {
        const char *sql = schema_migrations[(*version)++];
        struct saip_hash hash = saip_sha256(saip_span_of(sql));

        if (!db_script(owner, sql, err) ||
            !db_query(owner, NULL, err, "INSERT INTO schema_migrations VALUES ($1, $2)",
                      db_bigint(*version), db_bytes(&hash, sizeof hash)))
            return saip_fail_in(err, "migration %zu", *version);
        (*applied)++;
    }

    if (*version == schema_version &&
        !(db_query(owner, NULL, err, "SELECT set_config('saip_re.service_role', $1, true)",
                   db_text(role)) &&
          db_script(owner, schema_grants, err)))
        return false;
    return db_script(owner, "COMMIT", err);
}

bool migrate(struct db *owner, struct db *service, size_t *applied, struct saip_error *err)
{
    size_t version = 0;
    DB_ROWS(role);

    if (!db_open(owner, err) || !db_open(service, err) || !check_encoding(owner, err) ||
        !read_service_role(owner, service, &role, err))
        return false;

    for (*applied = 0; version < schema_version;) {
        if (!step(owner, db_span(role, 0, 0).data, &version, applied, err)) {
            db_rollback(owner);
            return false;
        }
    }
    return migrate_check_service(service, err);
}

bool migrate_check_service(struct db *service, struct saip_error *err)
{
    static const char undefined_table[] = "42P01";
    size_t version = 0;
    DB_ROWS(rows);

    if (!read_version(service, &version, err) && strcmp(service->sqlstate, undefined_table) != 0)
        return false;
    if (!migrate_check_version(version, err) ||
        !db_run(service, may_rewrite_log, NULL, 0, &rows, err))
        return false;

    if (db_integer(rows, 0, 1))
        return saip_fail(err, SAIP_E_CONFIG,
                         "database.url logs in as %s, which could rewrite the log; use the role "
                         "that 're-server init' gave the service",
                         db_span(rows, 0, 0).data);
    return true;
}
