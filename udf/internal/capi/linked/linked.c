#include "_cgo_export.h"
#include "../access.h"

// Layout 1 of DuckDB's static extension descriptor.
typedef struct {
	uint32_t version;
	void *set_error, *internal;
	const char *name, *extension_version, *api_version;
	void *entry_cpp, *entry_capi_v1, *entry_capi_v2;
} extension_descriptor;

int32_t duckdb_register_static_extension(int32_t (*describe)(extension_descriptor *));

static bool load(void *info, extension_access *access) {
	return succeeded(info, access, duckwolfeOpened(*access->get_database(info)));
}

static int32_t describe(extension_descriptor *descriptor) {
	descriptor->version = 1;
	descriptor->name = "duckwolfe";
	descriptor->extension_version = "";
	descriptor->api_version = "v1.2.0";
	descriptor->entry_capi_v1 = load;
	return 0;
}

// A failure here is reported by DuckDB when a database is opened.
void duckwolfe_install(void) { duckdb_register_static_extension(describe); }
