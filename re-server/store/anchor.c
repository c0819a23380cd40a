#include "re-server/store/anchor.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/encoding.h"
#include "base/file.h"

#define FIRST_LINE "saip-re/v1 anchor\n"

enum { SLOT_SIZE = 4096, SLOT_COUNT = 2 };

static void add_slot(struct saip_buf *out, const struct note_key *key,
                     const struct merkle_head *head)
{
    SAIP_BUF(text);

    saip_buf_add_text(&text, FIRST_LINE);
    note_key_write(&text, key);
    saip_buf_printf(&text, "\n%" PRIu64 "\n", head->size);
    saip_encode(&text, SAIP_BASE64, &head->root, sizeof head->root);
    saip_buf_add_text(&text, "\n");

    struct saip_hash sum = saip_sha256(saip_buf_span(&text));
    saip_encode(&text, SAIP_HEX, &sum, sizeof sum);

    char *slot = saip_buf_extend(out, SLOT_SIZE);
    out->failed |= text.failed;
    if (!out->failed) {
        memset(slot, '\n', SLOT_SIZE);
        memcpy(slot, text.data, text.len);
    }
}

static bool parse_slot(struct saip_span slot, struct note_key *key, struct merkle_head *head)
{
    struct saip_span rest = slot;
    struct saip_span line;
    struct saip_error ignored;
    SAIP_BUF(written);

    if (!saip_take_prefix(&rest, FIRST_LINE) || !saip_take_until(&rest, '\n', &line) ||
        !note_key_parse(line, key, &ignored) || !saip_take_until(&rest, '\n', &line) ||
        !saip_span_to_u64(line, &head->size) || !saip_take_until(&rest, '\n', &line) ||
        !saip_decode_exact(&head->root, sizeof head->root, SAIP_BASE64, line))
        return false;

    add_slot(&written, key, head);
    return saip_span_equal(saip_buf_span(&written), slot);
}

bool anchor_create(const char *path, const struct note_key *key, const struct merkle_head *head,
                   struct saip_error *err)
{
    SAIP_BUF(content);

    for (int i = 0; i < SLOT_COUNT; i++)
        add_slot(&content, key, head);
    SAIP_BUF(folder);
    saip_buf_add_text(&folder, path);
    return saip_buf_check(&content, err) && saip_buf_check(&folder, err) &&
           saip_make_folder(dirname(folder.data), err) &&
           saip_file_create(path, saip_buf_span(&content), 0600, err);
}

static bool read_slots(struct anchor *anchor, int fd, struct saip_error *err)
{
    char content[SLOT_COUNT * SLOT_SIZE];
    ssize_t len = pread(fd, content, sizeof content, 0);
    struct saip_span rest = saip_span(content, len > 0 ? (size_t)len : 0);
    struct saip_span slot;
    bool found = false;

    if (len < 0)
        return saip_fail_errno(err, "read the anchor", anchor->path);

    for (int i = 0; saip_take(&rest, SLOT_SIZE, &slot); i++) {
        struct note_key key;
        struct merkle_head head;

        if (parse_slot(slot, &key, &head) && (!found || head.size > anchor->head.size)) {
            anchor->key = key;
            anchor->head = head;
            anchor->next_slot = (i + 1) % SLOT_COUNT;
            found = true;
        }
    }
    return found || saip_fail(err, SAIP_E_IO,
                              "the anchor %s is damaged; move it away and take a new one with "
                              "'re-server anchor'",
                              anchor->path);
}

bool anchor_open(struct anchor *anchor, const char *path, bool own, struct saip_error *err)
{
    int fd = open(path, (own ? O_RDWR : O_RDONLY) | O_CLOEXEC);

    *anchor = (struct anchor){.path = path, .fd = fd};
    if (fd < 0 && errno == ENOENT)
        return saip_fail(err, SAIP_E_NOT_FOUND,
                         "there is no anchor at %s; a new replica takes its first from a sibling "
                         "or a saved checkpoint with 're-server anchor --from'",
                         path);
    if (fd < 0)
        return saip_fail_errno(err, "open the anchor", path);
    if (own && flock(fd, LOCK_EX | LOCK_NB) != 0)
        return saip_fail(err, SAIP_E_IO,
                         "another re-server is using the anchor %s; each replica needs its own",
                         path);
    if (!read_slots(anchor, fd, err))
        return false;

    if (!own)
        anchor_close(anchor);
    return true;
}

void anchor_close(struct anchor *anchor)
{
    if (anchor->path)
        saip_close(&anchor->fd);
}

bool anchor_advance(struct anchor *anchor, const struct merkle_head *head, struct saip_error *err)
{
    SAIP_BUF(slot);

    if (anchor->fd < 0 || head->size <= anchor->head.size)
        return true;

    add_slot(&slot, &anchor->key, head);
    if (!saip_buf_check(&slot, err))
        return false;
    if (pwrite(anchor->fd, slot.data, slot.len, (off_t)anchor->next_slot * SLOT_SIZE) !=
            SLOT_SIZE ||
        fdatasync(anchor->fd) != 0)
        return saip_fail_errno(err, "write the anchor", anchor->path);

    anchor->head = *head;
    anchor->next_slot = (anchor->next_slot + 1) % SLOT_COUNT;
    return true;
}
