#include "re-server/dev/folder.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/utf8.h"

struct path path_in(const struct folder *folder, const char *name)
{
    struct path path;

    snprintf(path.text, sizeof path.text, "%s/%s", folder->path, name);
    return path;
}

bool save_in(const struct folder *folder, const char *name, const struct saip_buf *content,
             struct saip_error *err)
{
    return saip_buf_check(content, err) &&
           saip_file_replace(path_in(folder, name).text, saip_buf_span(content), 0600, err);
}

/* A folder is ours if it has our mark, or nothing that we would write over. */
static bool mark_folder(const struct folder *folder, struct saip_error *err)
{
    static const char *const ours[] = {
        "env",    "re-server.ini", "operator.token", "anchor",        "pin",    "ca.pem",
        "ca.key", "server.pem",    "server.key",     "softhsm2.conf", "tokens", "postgres"};
    static const char version[] = "saip-re/v1 dev";
    struct path mark = path_in(folder, ".saip-re-dev");
    struct stat info;
    SAIP_BUF(found);

    if (stat(mark.text, &info) == 0) {
        if (info.st_uid != geteuid())
            return saip_fail(err, SAIP_E_IO, "the RE in %s is that of user %u; run as that user",
                             folder->path, info.st_uid);
        return saip_file_read_secret(mark.text, &found, err) &&
               (strcmp(found.data, version) == 0 ||
                saip_fail(err, SAIP_E_SCHEMA, "%s is from a later release", folder->path));
    }

    for (size_t i = 0; i < SAIP_COUNT(ours); i++) {
        if (lstat(path_in(folder, ours[i]).text, &info) == 0)
            return saip_fail(err, SAIP_E_EXISTS,
                             "%s would be written over; give --dir a new folder",
                             path_in(folder, ours[i]).text);
    }
    return saip_file_create(mark.text, saip_span_of(version), 0644, err);
}

int folder_claim(struct folder *folder, const char *given, struct saip_error *err)
{
    int fd = -1;

    if (!saip_make_folder(given, err))
        return -1;

    /* SoftHSM's configuration has no way to quote these. */
    if (!realpath(given, folder->path) || (fd = open(folder->path, O_RDONLY | O_CLOEXEC)) < 0)
        saip_error_from_errno(err, "open", given);
    else if (strpbrk(folder->path, "#=") || !saip_utf8_is_printable(saip_span_of(folder->path)))
        saip_error_set(err, SAIP_E_INVALID,
                       "the path %s must not hold '#', '=' or a control character", folder->path);
    else if (flock(fd, LOCK_EX | LOCK_NB) != 0)
        saip_error_set(err, SAIP_E_EXISTS, "another 're-server dev' is running in %s",
                       folder->path);
    else if (mark_folder(folder, err))
        return fd;

    saip_close(&fd);
    return -1;
}
