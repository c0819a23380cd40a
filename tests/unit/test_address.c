/* Client addresses and their rates, as pure functions: nothing here opens a socket. */
#include "re-server/http/rate.h"
#include "tests/unit/support.h"

static struct address address_of(const char *text)
{
    struct address address;

    assert_true(address_parse(saip_span_of(text), &address));
    return address;
}

static void endpoints_need_an_address_and_a_port(void **state)
{
    static const char *const good[][2] = {{"127.0.0.1:8443", "127.0.0.1:8443"},
                                          {"[::]:443", "[::]:443"},
                                          {"localhost:0", "127.0.0.1:0"}};
    static const char *const bad[] = {"8443",    ":8443", "127.0.0.1",      "127.0.0.1:65536",
                                      "::1:443", "[::1]", "example.org:443"};
    struct saip_error err;
    struct endpoint endpoint;

    (void)state;
    for (size_t i = 0; i < SAIP_COUNT(good); i++) {
        assert_ok(endpoint_parse(good[i][0], &endpoint, &err), err);
        assert_string_equal(endpoint_text(&endpoint).text, good[i][1]);
    }
    for (size_t i = 0; i < SAIP_COUNT(bad); i++)
        assert_false(endpoint_parse(bad[i], &endpoint, &err));
}

static void forwarded_addresses_are_believed_only_from_proxies(void **state)
{
    /* The peer, X-Forwarded-For, and the client. */
    static const char *const cases[][3] = {
        {"198.51.100.1", "203.0.113.1", "198.51.100.1"},
        {"192.0.2.128", "203.0.113.1", "192.0.2.128"},
        {"192.0.2.127", "203.0.113.1", "203.0.113.1"},
        {"::ffff:192.0.2.1", "203.0.113.9, 203.0.113.1", "203.0.113.1"},
        {"192.0.2.1", "203.0.113.9, 203.0.113.1,2001:db8::1", "203.0.113.1"},
        {"2001:db8::1", "203.0.113.1:4711", "203.0.113.1"},
        {"2001:db8::1", "[2001:db8::2]:4711", "2001:db8::2"},
        {"192.0.2.1", "203.0.113.1, unknown", "192.0.2.1"},
        {"192.0.2.1", ",192.0.2.2", "192.0.2.2"},
        {"192.0.2.1", "", "192.0.2.1"},
    };
    struct networks proxies;
    struct saip_error err;

    (void)state;
    assert_ok(networks_parse(" 192.0.2.0/25, 2001:db8::1 ", &proxies, &err), err);
    for (size_t i = 0; i < SAIP_COUNT(cases); i++) {
        struct address peer = address_of(cases[i][0]);
        struct address client = address_of_client(&peer, saip_span_of(cases[i][1]), &proxies);

        assert_string_equal(address_text(&client).text, cases[i][2]);
    }
}

static void a_rate_allows_its_burst_and_then_its_pace(void **state)
{
    static struct rate_limiter limiter;
    struct address first = address_of("2001:db8:0:1::1");
    struct address neighbour = address_of("2001:db8:0:1::2");
    struct address stranger = address_of("2001:db8:0:2::1");

    (void)state;
    rate_init(&limiter, 2, 3);
    memset(limiter.hash_key, 0, sizeof limiter.hash_key);

    for (int i = 0; i < 3; i++)
        assert_int_equal(rate_take(&limiter, &first, 1000), 0);
    assert_int_equal(rate_take(&limiter, &neighbour, 1000), 1);
    assert_int_equal(rate_take(&limiter, &stranger, 1000), 0);

    assert_int_equal(rate_take(&limiter, &first, 1499), 1);
    assert_int_equal(rate_take(&limiter, &first, 1500), 0);
    assert_int_equal(rate_take(&limiter, &first, 1500), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(endpoints_need_an_address_and_a_port),
        cmocka_unit_test(forwarded_addresses_are_believed_only_from_proxies),
        cmocka_unit_test(a_rate_allows_its_burst_and_then_its_pace),
    };

    return cmocka_run_group_tests(tests, support_setup, NULL);
}
