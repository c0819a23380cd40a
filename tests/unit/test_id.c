#include "saip/id.h"
#include "tests/unit/support.h"

enum { ROUNDS = 20000 };

/* Few letters and many dots, so that prefixes and empty labels are common. */
static struct saip_id random_id(void)
{
    static const char alphabet[] = "ab-..";
    struct saip_id id = {""};
    size_t len = 1 + random_below(random_below(10) == 0 ? SAIP_ID_MAX : 8);

    for (size_t i = 0; i < len; i++)
        id.text[i] = alphabet[random_below(sizeof alphabet - 1)];
    return id;
}

static size_t count_dots(const char *text)
{
    size_t count = 0;

    for (; *text; text++)
        count += *text == '.';
    return count;
}

static void only_the_drafts_characters_are_taken(void **state)
{
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyz0123456789._-";
    struct saip_error err;
    struct saip_id id;

    (void)state;
    for (int byte = 0; byte < 256; byte++) {
        char text[] = {'a', (char)byte, 'b'};

        assert_int_equal(saip_id_parse(saip_span(text, sizeof text), &id, &err),
                         memchr(allowed, byte, sizeof allowed - 1) != NULL);
    }
}

static void an_id_has_1_to_128_characters(void **state)
{
    char text[SAIP_ID_MAX + 1];
    struct saip_error err;
    struct saip_id id;

    (void)state;
    memset(text, 'a', sizeof text);
    for (size_t len = 0; len <= sizeof text; len++) {
        assert_int_equal(saip_id_parse(saip_span(text, len), &id, &err), len >= 1 && len <= 128);
        assert_int_equal(saip_id_fold(saip_span(text, len), &id, &err), len >= 1 && len <= 128);
    }
    assert_int_equal(err.code, SAIP_E_INVALID_ID);
}

static void an_id_is_of_one_level_unless_a_label_is_empty(void **state)
{
    struct saip_error err;

    (void)state;
    for (int round = 0; round < ROUNDS; round++) {
        struct saip_id id = random_id();
        size_t dots = count_dots(id.text);
        SAIP_BUF(wrapped);

        saip_buf_printf(&wrapped, ".%s.", id.text);
        bool is_whole = !strstr(wrapped.data, "..");

        assert_int_equal(saip_id_check_level(&id, SAIP_VENDOR, &err), is_whole && dots == 0);
        assert_int_equal(saip_id_check_level(&id, SAIP_TYPE, &err), is_whole && dots == 1);
        assert_int_equal(saip_id_check_level(&id, SAIP_INSTANCE, &err), is_whole && dots >= 2);
        assert_int_equal(saip_id_is_enrollable(&id), is_whole && dots >= 2);
    }
}

static void a_scope_covers_by_whole_labels(void **state)
{
    size_t covered = 0;

    (void)state;
    for (int round = 0; round < ROUNDS; round++) {
        struct saip_id scope = random_id();
        struct saip_id id = random_id();
        size_t len = strlen(scope.text);
        bool is_below = strncmp(id.text, scope.text, len) == 0 && id.text[len] == '.';
        bool expected =
            strcmp(scope.text, id.text) == 0 || (is_below && count_dots(scope.text) < 2);

        assert_int_equal(saip_id_covers(&scope, &id), expected);
        covered += expected;
    }
    assert_true(covered > 50);
}

static void folding_undoes_case_and_spaces(void **state)
{
    struct saip_error err;
    struct saip_id folded;

    (void)state;
    for (int round = 0; round < ROUNDS; round++) {
        struct saip_id id = random_id();
        SAIP_BUF(typed);

        saip_buf_printf(&typed, " \t%s\r\n", id.text);
        for (size_t i = 0; i < typed.len; i++) {
            if (typed.data[i] >= 'a' && random_below(2))
                typed.data[i] -= 'a' - 'A';
        }

        assert_ok(saip_id_fold(saip_buf_span(&typed), &folded, &err), err);
        assert_string_equal(folded.text, id.text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_drafts_characters_are_taken),
        cmocka_unit_test(an_id_has_1_to_128_characters),
        cmocka_unit_test(an_id_is_of_one_level_unless_a_label_is_empty),
        cmocka_unit_test(a_scope_covers_by_whole_labels),
        cmocka_unit_test(folding_undoes_case_and_spaces),
    };

    return cmocka_run_group_tests(tests, support_setup, NULL);
}
