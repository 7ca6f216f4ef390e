"""Loads the extension in Python, solves, and stops a solve with Ctrl-C.

Usage: ctrl_c.py LIBDUCKDB EXTENSION
It runs a query as DuckDB's Python client does: task by task, so that signals are handled in between.
"""
import ctypes
import os
import signal
import sys
import threading
import time

NOT_READY, NO_TASKS = 1, 3
RESULT_WORDS = 6


class Connection:
    def __init__(self, library: str) -> None:
        self.lib = ctypes.CDLL(library)
        self.lib.duckdb_value_varchar.restype = self.lib.duckdb_result_error.restype = ctypes.c_char_p
        config, database, self.handle = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_void_p()
        self.lib.duckdb_create_config(ctypes.byref(config))
        self.lib.duckdb_set_config(config, b"allow_unsigned_extensions", b"true")
        self.lib.duckdb_set_config(config, b"autoinstall_known_extensions", b"false")
        self.lib.duckdb_open_ext(None, ctypes.byref(database), config, None)
        self.lib.duckdb_connect(database, ctypes.byref(self.handle))

    def first_value(self, sql: str) -> str:
        result = (ctypes.c_uint64 * RESULT_WORDS)()
        if self.lib.duckdb_query(self.handle, sql.encode(), result):
            raise RuntimeError(self.lib.duckdb_result_error(result).decode())
        value: bytes = self.lib.duckdb_value_varchar(result, ctypes.c_uint64(0), ctypes.c_uint64(0)) or b""
        self.lib.duckdb_destroy_result(result)
        return value.decode()

    def register_as_arrow(self, name: str, sql: str) -> None:
        """Shows a query's rows, as Arrow data, under a view, which is how clients register their own tables."""
        result, schema, array = ctypes.c_void_p(), (ctypes.c_void_p * 9)(), (ctypes.c_void_p * 10)()
        self.lib.duckdb_query_arrow(self.handle, sql.encode(), ctypes.byref(result))
        self.lib.duckdb_query_arrow_schema(result, ctypes.byref(ctypes.pointer(schema)))
        self.lib.duckdb_query_arrow_array(result, ctypes.byref(ctypes.pointer(array)))
        stream = ctypes.c_void_p()
        self.lib.duckdb_arrow_array_scan(self.handle, name.encode(), schema, array, ctypes.byref(stream))
        self.registered = schema, array

    def run_in_tasks(self, sql: str) -> None:
        statement, pending = ctypes.c_void_p(), ctypes.c_void_p()
        self.lib.duckdb_prepare(self.handle, sql.encode(), ctypes.byref(statement))
        self.lib.duckdb_pending_prepared(statement, ctypes.byref(pending))
        while self.lib.duckdb_pending_execute_task(pending) in (NOT_READY, NO_TASKS):
            pass


def main() -> None:
    connection = Connection(sys.argv[1])
    connection.first_value("LOAD '" + sys.argv[2].replace("'", "''") + "'")
    connection.first_value("CREATE TABLE r AS FROM (VALUES (1, 'Alien', 5), (1, 'Brazil', 4), (2, 'Brazil', 4))")
    best = "SELECT item FROM duckwolfe.scg_select('r', 1)"
    connection.register_as_arrow("frame", "FROM r")
    print(connection.first_value(best.replace("'r'", "'frame'")))

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    delay = 0.5
    threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()
    pressed = time.monotonic() + delay
    try:
        connection.run_in_tasks("FROM duckwolfe.scg_select('r', 1, 100000000, batch := 100000, method := 'scg')")
    except KeyboardInterrupt:
        connection.lib.duckdb_interrupt(connection.handle)
        print("interrupted, then", connection.first_value(best))
        print(f"Ctrl-C took {time.monotonic() - pressed:.2f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
