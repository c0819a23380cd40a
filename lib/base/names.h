/* Closed sets of words: an enum and its NULL-terminated array of names. */
#pragma once

#include "base/buf.h"

/* The position of `word`, or -1. */
int saip_names_find(const char *const *names, const char *word);

/* As saip_names_find, with an error that says what `what` may be. */
bool saip_names_parse(const char *const *names, const char *what, const char *word, int *out,
                      struct saip_error *err);

/* Keeps the candidate nearest to a mistyped word. Start with {.word = ...}; `best` stays NULL while
 * no candidate is near enough to be what was meant. */
struct saip_suggestion {
    const char *word;
    const char *best;
    size_t distance;
};

void saip_suggestion_offer(struct saip_suggestion *suggestion, const char *candidate);
