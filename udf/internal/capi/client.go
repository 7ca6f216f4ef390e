package capi

/*
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

void *duckdb_client_context_get_file_system(void *context);
void duckdb_destroy_file_system(void **system);
void *duckdb_file_system_error_data(void *system);
int duckdb_file_system_open(void *system, const char *path, void *options, void **file);
void *duckdb_create_file_open_options(void);
int duckdb_file_open_options_set_flag(void *options, int flag, bool value);
void duckdb_destroy_file_open_options(void **options);
void duckdb_destroy_file_handle(void **file);
void *duckdb_file_handle_error_data(void *file);
int64_t duckdb_file_handle_read(void *file, void *buffer, int64_t size);
int duckdb_file_handle_seek(void *file, int64_t position);
int64_t duckdb_file_handle_size(void *file);
void *duckdb_client_context_get_config_option(void *context, const char *name, void *scope);
void *duckdb_client_context_get_catalog(void *context, const char *name);
void duckdb_destroy_catalog(void **catalog);
void *duckdb_catalog_get_entry(void *catalog, void *context, int type, const char *schema, const char *name);
void duckdb_destroy_catalog_entry(void **entry);
*/
import "C"

import (
	"errors"
	"io"
	"io/fs"
	"strings"
	"unsafe"

	"github.com/duckdb/duckdb-go/v2/mapping"
)

// Client is the connection that runs a query. It sees the files, tables and
// settings that the query's own SQL would.
type Client struct{ context mapping.ClientContext }

// Close is called when DuckDB drops the state that holds the client.
func (c *Client) Close() { mapping.DestroyClientContext(&c.context) }

// Open opens a file through DuckDB's file system, so its limits on access hold.
// The file is also an [io.ReaderAt] with a Size, for one goroutine at a time.
func (c *Client) Open(path string) (io.ReadCloser, error) {
	const flagRead = 1
	if strings.ContainsRune(path, 0) {
		return nil, errors.New("a path cannot hold a NUL character")
	}
	system, options := C.duckdb_client_context_get_file_system(c.context.Ptr), C.duckdb_create_file_open_options()
	defer C.duckdb_destroy_file_system(&system)
	defer C.duckdb_destroy_file_open_options(&options)
	C.duckdb_file_open_options_set_flag(options, flagRead, true)
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	var handle unsafe.Pointer
	if C.duckdb_file_system_open(system, name, options, &handle) != 0 {
		return nil, takeError(C.duckdb_file_system_error_data(system))
	}
	return &file{handle}, nil
}

// Setting gives the value of a setting as text.
func (c *Client) Setting(name string) string {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	value := mapping.Value{Ptr: C.duckdb_client_context_get_config_option(c.context.Ptr, text, nil)}
	if value.Ptr == nil {
		return ""
	}
	defer mapping.DestroyValue(&value)
	if mapping.IsNullValue(value) {
		return ""
	}
	return mapping.GetVarchar(value)
}

// HasTable reports whether a table or view exists.
func (c *Client) HasTable(database, schema, table string) bool {
	const tableEntry = 1 // views share their set
	var names [3]*C.char
	for i, name := range []string{database, schema, table} {
		names[i] = C.CString(name)
		defer C.free(unsafe.Pointer(names[i]))
	}
	catalog := C.duckdb_client_context_get_catalog(c.context.Ptr, names[0])
	defer C.duckdb_destroy_catalog(&catalog)
	entry := C.duckdb_catalog_get_entry(catalog, c.context.Ptr, tableEntry, names[1], names[2])
	defer C.duckdb_destroy_catalog_entry(&entry)
	return entry != nil
}

type file struct{ handle unsafe.Pointer }

func (f *file) Read(buffer []byte) (int, error) {
	if len(buffer) == 0 {
		return 0, nil
	}
	switch n := C.duckdb_file_handle_read(f.handle, unsafe.Pointer(&buffer[0]), C.int64_t(len(buffer))); {
	case n < 0:
		return 0, takeError(C.duckdb_file_handle_error_data(f.handle))
	case n == 0:
		return 0, io.EOF
	default:
		return int(n), nil
	}
}

func (f *file) ReadAt(buffer []byte, offset int64) (int, error) {
	if C.duckdb_file_handle_seek(f.handle, C.int64_t(offset)) != 0 {
		return 0, takeError(C.duckdb_file_handle_error_data(f.handle))
	}
	return io.ReadFull(f, buffer)
}

func (f *file) Size() int64 { return int64(C.duckdb_file_handle_size(f.handle)) }

func (f *file) Close() error {
	handle := f.handle
	f.handle = nil
	C.duckdb_destroy_file_handle(&handle)
	return nil
}

type fileError struct {
	message string
	denied  bool
}

func (e fileError) Error() string        { return e.message }
func (e fileError) Is(target error) bool { return e.denied && target == fs.ErrPermission }

func takeError(pointer unsafe.Pointer) error {
	data := mapping.ErrorData{Ptr: pointer}
	defer mapping.DestroyErrorData(&data)
	return fileError{mapping.ErrorDataMessage(data), mapping.ErrorDataErrorType(data) == mapping.ErrorTypePermission}
}
