package capi

// #include "api.h"
import "C"

import (
	"errors"
	"io"
	"io/fs"
	"strings"
	"unsafe"
)

// Client is the connection that runs a query. It sees the files, tables and
// settings that the query's own SQL would.
type Client struct{ context handle }

// Close is called when DuckDB drops the state that holds the client.
func (c *Client) Close() { C.duckdb_destroy_client_context(&c.context) }

// Open opens a file through DuckDB's file system, so its limits on access hold.
// The file is also an [io.ReaderAt] with a Size, for one goroutine at a time.
func (c *Client) Open(path string) (io.ReadCloser, error) {
	const flagRead = 1
	if strings.ContainsRune(path, 0) {
		return nil, errors.New("a path cannot hold a NUL character")
	}
	system, options := C.duckdb_client_context_get_file_system(c.context), C.duckdb_create_file_open_options()
	defer C.duckdb_destroy_file_system(&system)
	defer C.duckdb_destroy_file_open_options(&options)
	C.duckdb_file_open_options_set_flag(options, flagRead, true)
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	var opened handle
	if C.duckdb_file_system_open(system, name, options, &opened) != 0 {
		return nil, takeError(C.duckdb_file_system_error_data(system))
	}
	return &file{opened}, nil
}

// Setting gives the value of a setting as text.
func (c *Client) Setting(name string) (value string) {
	withText(name, func(name *C.char) {
		value, _ = takeValue(C.duckdb_client_context_get_config_option(c.context, name, nil))
	})
	return value
}

// ID tells the connection from the database's others.
func (c *Client) ID() uint64 { return uint64(C.duckdb_client_context_get_connection_id(c.context)) }

// HasTable reports whether a table or view exists.
func (c *Client) HasTable(database, schema, table string) bool {
	const tableEntry = 1 // views share their set
	var names [3]*C.char
	for i, name := range []string{database, schema, table} {
		names[i] = C.CString(name)
		defer C.free(unsafe.Pointer(names[i]))
	}
	catalog := C.duckdb_client_context_get_catalog(c.context, names[0])
	defer C.duckdb_destroy_catalog(&catalog)
	entry := C.duckdb_catalog_get_entry(catalog, c.context, tableEntry, names[1], names[2])
	defer C.duckdb_destroy_catalog_entry(&entry)
	return entry != nil
}

type file struct{ file handle }

func (f *file) Read(buffer []byte) (int, error) {
	if len(buffer) == 0 {
		return 0, nil
	}
	switch n := C.duckdb_file_handle_read(f.file, unsafe.Pointer(&buffer[0]), C.int64_t(len(buffer))); {
	case n < 0:
		return 0, takeError(C.duckdb_file_handle_error_data(f.file))
	case n == 0:
		return 0, io.EOF
	default:
		return int(n), nil
	}
}

func (f *file) ReadAt(buffer []byte, offset int64) (int, error) {
	if C.duckdb_file_handle_seek(f.file, C.int64_t(offset)) != 0 {
		return 0, takeError(C.duckdb_file_handle_error_data(f.file))
	}
	return io.ReadFull(f, buffer)
}

func (f *file) Size() int64 { return int64(C.duckdb_file_handle_size(f.file)) }

func (f *file) Close() error {
	opened := f.file
	f.file = nil
	C.duckdb_destroy_file_handle(&opened)
	return nil
}

type fileError struct {
	message string
	denied  bool
}

func (e fileError) Error() string        { return e.message }
func (e fileError) Is(target error) bool { return e.denied && target == fs.ErrPermission }

func takeError(data handle) error {
	const permissionError = 34
	defer C.duckdb_destroy_error_data(&data)
	return fileError{C.GoString(C.duckdb_error_data_message(data)), C.duckdb_error_data_error_type(data) == permissionError}
}
