#include "base/names.h"

#include <ctype.h>

enum { LONGEST_WORD = 48 };

int saip_names_find(const char *const *names, const char *word)
{
    for (int i = 0; names[i]; i++) {
        if (strcmp(names[i], word) == 0)
            return i;
    }
    return -1;
}

bool saip_names_parse(const char *const *names, const char *what, const char *word, int *out,
                      struct saip_error *err)
{
    SAIP_BUF(choices);
    int found = saip_names_find(names, word);

    if (found >= 0) {
        *out = found;
        return true;
    }

    for (int i = 0; names[i]; i++)
        saip_buf_printf(&choices, "%s%s", i == 0 ? "" : names[i + 1] ? ", " : " or ", names[i]);
    return saip_fail(err, SAIP_E_INVALID, "%s must be %s, not '%.40s'", what,
                     saip_buf_text(&choices), word);
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Edit distance, without regard to case, in which swapping two neighbours is one edit. */
static size_t distance(const char *a, size_t a_len, const char *b, size_t b_len)
{
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};

    for (size_t i = 0; i <= a_len; i++) {
        for (size_t j = 0; j <= b_len; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }

            bool same = tolower((uint8_t)a[i - 1]) == tolower((uint8_t)b[j - 1]);
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + (same ? 0 : 1));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_len][b_len];
}

void saip_suggestion_offer(struct saip_suggestion *suggestion, const char *candidate)
{
    size_t word_len = strlen(suggestion->word);
    size_t candidate_len = strlen(candidate);

    if (word_len > LONGEST_WORD || candidate_len > LONGEST_WORD)
        return;

    size_t edits = distance(suggestion->word, word_len, candidate, candidate_len);
    bool abbreviates = word_len >= 3 && strncmp(candidate, suggestion->word, word_len) == 0;
    bool near = edits <= (word_len < 4 ? 1 : 2 + word_len / 10);

    if ((near || abbreviates) && (!suggestion->best || edits < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = edits;
    }
}
