#include "audit/checkpoint.h"

#include <inttypes.h>

#include "base/encoding.h"

bool checkpoint_sign(struct saip_buf *out, const struct merkle_head *head, const char *origin,
                     const struct saip_signer *signer, struct saip_error *err)
{
    SAIP_BUF(text);

    saip_buf_printf(&text, "%s\n%" PRIu64 "\n", origin, head->size);
    saip_encode(&text, SAIP_BASE64, &head->root, sizeof head->root);
    saip_buf_add_text(&text, "\n");

    return saip_buf_check(&text, err) && note_sign(out, saip_buf_span(&text), origin, signer, err);
}

bool checkpoint_open(struct saip_span note, const struct note_key *key, struct merkle_head *out,
                     struct saip_error *err)
{
    struct merkle_head head;
    struct saip_span text;
    struct saip_span line;

    if (!note_open(note, key, &text, err))
        return saip_fail_in(err, "checkpoint");

    if (!saip_take_until(&text, '\n', &line) || !saip_span_is(line, key->name))
        return saip_fail(err, SAIP_E_INVALID_PROOF, "the checkpoint is not of the log %s",
                         key->name);
    if (!saip_take_until(&text, '\n', &line) || !saip_span_to_u64(line, &head.size) ||
        !saip_take_until(&text, '\n', &line) ||
        !saip_decode_exact(&head.root, sizeof head.root, SAIP_BASE64, line))
        return saip_fail(err, SAIP_E_INVALID_PROOF, "the checkpoint has no valid size and root");

    while (saip_take_until(&text, '\n', &line)) {
        if (line.len == 0)
            return saip_fail(err, SAIP_E_INVALID_PROOF, "the checkpoint has an empty line");
    }

    *out = head;
    return true;
}
