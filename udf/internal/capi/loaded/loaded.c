#include <string.h>

#include "_cgo_export.h"
#include "../access.h"

// The host's table of functions, at version v1.5.6 of the stable C API.
enum { slots = 546 };
static void (*host[slots])(void);

#ifdef _WIN32
#define HIDDEN
#define EXPORTED __declspec(dllexport)
#else
#define HIDDEN __attribute__((visibility("hidden")))
#define EXPORTED __attribute__((visibility("default")))
#endif

#define FUNCTION(slot, result, name, parameters, arguments) \
	HIDDEN result name parameters { return ((result(*) parameters)host[slot])arguments; }
#define PROCEDURE(slot, name, parameters, arguments) \
	HIDDEN void name parameters { ((void(*) parameters)host[slot]) arguments; }
#include "../api.h"

EXPORTED bool duckwolfe_init_c_api(void *info, extension_access *access) {
	const void *table = access->get_api(info, "v1.5.6");
	void **database = table == NULL ? NULL : access->get_database(info);
	if (database == NULL) {
		return false; // the host has said why
	}
	if (host[0] == NULL) {
		memcpy(host, table, sizeof host);
	} else if (memcmp(host, table, sizeof host) != 0) {
		access->set_error(info, "another copy of DuckDB in this process has loaded this file: load a copy of the file");
		return false;
	}
	return succeeded(info, access, duckwolfeLoaded(*database));
}
