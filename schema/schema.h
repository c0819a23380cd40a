/* The SQL of this folder, compiled in. Never edit a released migration: add the next one. */
#pragma once

#include <stddef.h>

/* Migration n is schema_migrations[n - 1]. */
extern const char *const schema_migrations[];
extern const size_t schema_version;

extern const char schema_grants[];
