/* Inside the key reader: what the readers of the forms share.
 *
 * Each reader reports what it finds to one search. A refusal sticks, and the first one stands. A
 * reader that returns bool says whether it knew the input as its own, not whether that was good.
 */
#pragma once

#include "base/keyfile/keyfile.h"

enum { SAIP_KEY_SIZE = 32, SAIP_BARE_KEYS_MAX = 8 };

enum saip_key_label { SAIP_LABEL_NONE, SAIP_LABEL_PUBLIC, SAIP_LABEL_PRIVATE, SAIP_LABEL_DIGEST };

/* 32 bytes in no structure: a public key, a seed, or something else. */
struct saip_bare_key {
    struct saip_public_key value;
    enum saip_key_label label;
    const char *form;
};

struct saip_key_search {
    struct saip_keyfile key; /* `form` is NULL until one is found */
    struct saip_bare_key bare[SAIP_BARE_KEYS_MAX];
    size_t bare_count;
    size_t odd_size; /* of the first bare value that had no key's size */
    bool called_private;
    bool refused;
    struct saip_error *err;
};

/* search.c */
void saip_key_found_public(struct saip_key_search *search, const void *key, const char *form);

/* `stated` is the public half that the file gives beside the seed, or NULL. */
void saip_key_found_seed(struct saip_key_search *search, const void *seed, const void *stated,
                         const char *form);

/* `what` is the kind of key with its article: "an RSA key". */
void saip_key_found_other(struct saip_key_search *search, const char *what);
void saip_key_found_damaged(struct saip_key_search *search, const char *form);
void saip_key_found_encrypted(struct saip_key_search *search);
void saip_key_found_two(struct saip_key_search *search);
void saip_key_refuse(struct saip_key_search *search, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Without regard to ASCII case. */
bool saip_key_mentions(struct saip_span text, const char *word);

/* Appends base64 in either alphabet, padded or not, passing over white space. */
bool saip_key_decode_base64(struct saip_buf *out, struct saip_span text);

/* der.c and ssh.c */
bool saip_key_read_der(struct saip_key_search *search, struct saip_span bytes);
bool saip_key_read_ssh(struct saip_key_search *search, struct saip_span bytes);

/* jwk.c and pem.c. They blank out what they have read. */
void saip_key_read_jwks(struct saip_key_search *search, struct saip_buf *text);
void saip_key_read_pems(struct saip_key_search *search, struct saip_buf *text);

/* text.c */
void saip_key_read_text(struct saip_key_search *search, struct saip_span bytes);

/* bare.c. `before` is the prose that leads up to the value, and `prose` all of it. */
bool saip_key_is_cut_short(struct saip_span bytes);
void saip_key_note_bare(struct saip_key_search *search, struct saip_span bytes,
                        struct saip_span before, const char *form);
void saip_key_settle_bare(struct saip_key_search *search, struct saip_span prose);
