#include "_cgo_export.h"

// Layout 1 of DuckDB's static extension descriptor.
typedef struct {
	uint32_t version;
	void *set_error, *internal;
	const char *name, *extension_version, *api_version;
	void *entry_cpp, *entry_capi_v1, *entry_capi_v2;
} extension_descriptor;

typedef struct {
	void (*set_error)(void *info, const char *error);
	void **(*get_database)(void *info);
} extension_access;

int32_t duckdb_register_static_extension(int32_t (*describe)(extension_descriptor *));
void *duckdb_create_aggregate_function(void);
void duckdb_destroy_aggregate_function(void **function);
void duckdb_aggregate_function_set_name(void *function, const char *name);
void duckdb_aggregate_function_add_parameter(void *function, void *type);
void duckdb_aggregate_function_set_return_type(void *function, void *type);
void duckdb_aggregate_function_set_special_handling(void *function);
void duckdb_aggregate_function_set_extra_info(void *function, void *info, void *destroy);
void duckdb_aggregate_function_set_destructor(void *function, void *destroy);
void duckdb_aggregate_function_set_functions(void *function, void *size, void *init, void *update, void *combine,
                                             void *finalize);
int duckdb_register_aggregate_function(void *connection, void *function);

static bool load(void *info, extension_access *access) {
	char *error = duckwolfeRegister(*access->get_database(info));
	if (error == NULL) {
		return true;
	}
	access->set_error(info, error);
	free(error);
	return false;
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

// A slot is an address that stands for a function's index. Go checks pointers
// that it holds, so it has to be a real one.
static char slots[1024];
void *duckwolfe_slot(size_t index) { return slots + index; }
size_t duckwolfe_slot_index(void *slot) { return (char *)slot - slots; }

static uint64_t state_size(void *info) { return sizeof(uint64_t); }

static void state_init(void *info, uint64_t *state) { *state = 0; }

bool duckwolfe_register_aggregate(void *connection, const char *name, void *slot, void **parameters, size_t count,
                                  void *result) {
	void *function = duckdb_create_aggregate_function();
	duckdb_aggregate_function_set_name(function, name);
	for (size_t i = 0; i < count; i++) {
		duckdb_aggregate_function_add_parameter(function, parameters[i]);
	}
	duckdb_aggregate_function_set_return_type(function, result);
	duckdb_aggregate_function_set_special_handling(function);
	duckdb_aggregate_function_set_extra_info(function, slot, NULL);
	duckdb_aggregate_function_set_functions(function, state_size, state_init, duckwolfeUpdate, duckwolfeCombine,
	                                        duckwolfeFinalize);
	duckdb_aggregate_function_set_destructor(function, duckwolfeDestroy);
	bool registered = duckdb_register_aggregate_function(connection, function) == 0;
	duckdb_destroy_aggregate_function(&function);
	return registered;
}

void *duckwolfe_scalar_callback(void) { return duckwolfeScalar; }
void *duckwolfe_bind_callback(void) { return duckwolfeBind; }
