// What DuckDB hands to an extension's entry point.
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

typedef struct {
	void (*set_error)(void *info, const char *error);
	void **(*get_database)(void *info);
	const void *(*get_api)(void *info, const char *version);
} extension_access;

// Reports and frees an error, if there is one.
static inline bool succeeded(void *info, extension_access *access, char *error) {
	if (error == NULL) {
		return true;
	}
	access->set_error(info, error);
	free(error);
	return false;
}
