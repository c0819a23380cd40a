/* The HTTPS server: a thread that accepts, event loops that answer lookups, and lanes that wait. */
#pragma once

#include "re-server/http/request.h"

struct http;

/* Binds the socket. Clients queue there until http_start. tls_load must have been called. */
struct http *http_open(const struct registry *registry, const struct route *routes,
                       struct saip_error *err);

/* With the port that the system chose, if the setting's was 0. */
struct endpoint http_endpoint(const struct http *http);

bool http_start(struct http *http, struct saip_error *err);

/* Has waiting requests look at the index again. Any thread; never waits. */
void http_notify(void *http);

/* Takes no more connections, and returns when the requests under way have been answered. */
void http_drain(struct http *http);

/* After http_drain, and once nothing can call http_notify. */
void http_close(struct http *http);
