package main

import (
	"bufio"
	"database/sql"
	"encoding/binary"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/duckwolfe/duckwolfe/ext"
)

// workspace is the folder of generated data.
type workspace string

func (w workspace) path(name string) string { return filepath.Join(string(w), name) }

func (w workspace) open() (*sql.DB, error) {
	db, err := ext.Open("")
	if err == nil {
		db.SetMaxOpenConns(1)
	}
	return db, err
}

func (w workspace) expand(query string) string {
	return strings.ReplaceAll(query, "${DATA}", escape(string(w)))
}

// escape makes text safe between single quotes.
func escape(text string) string { return strings.ReplaceAll(text, "'", "''") }

// numbers runs a query that gives one row of numbers.
func (w workspace) numbers(db *sql.DB, query string) (row []float64, err error) {
	err = w.eachRow(db, query, func(numbers []float64) { row = numbers })
	if err == nil && row == nil {
		err = sql.ErrNoRows
	}
	return row, err
}

func (w workspace) eachRow(db *sql.DB, query string, visit func(numbers []float64)) error {
	rows, err := db.Query(w.expand(query))
	if err != nil {
		return err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	numbers, targets := make([]float64, len(columns)), make([]any, len(columns))
	for i := range targets {
		targets[i] = &numbers[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		visit(numbers)
	}
	return rows.Err()
}

// create makes a file unless it exists. It appears only once it is whole.
func (w workspace) create(name string, write func(db *sql.DB, path string) error) error {
	if _, err := os.Stat(w.path(name)); err == nil {
		return nil
	}
	db, err := w.open()
	if err != nil {
		return err
	}
	defer db.Close()
	if err := write(db, w.path(name+".part")); err != nil {
		return err
	}
	return os.Rename(w.path(name+".part"), w.path(name))
}

// parquet saves a query's rows as a Parquet file.
func (w workspace) parquet(name, query string) error {
	return w.create(name, func(db *sql.DB, path string) error {
		_, err := db.Exec("COPY (" + w.expand(query) + ") TO '" + escape(path) + "' (FORMAT parquet)")
		return err
	})
}

// raw saves a query's numbers row by row as little-endian float32 or float64,
// for numpy.fromfile: the quickest way that a peer could read them.
func (w workspace) raw(name, query string, bits int) error {
	return w.create(name, func(db *sql.DB, path string) error {
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		out := bufio.NewWriter(file)
		err = w.eachRow(db, query, func(numbers []float64) {
			bytes := out.AvailableBuffer()
			for _, number := range numbers {
				if bits == 32 {
					bytes = binary.LittleEndian.AppendUint32(bytes, math.Float32bits(float32(number)))
				} else {
					bytes = binary.LittleEndian.AppendUint64(bytes, math.Float64bits(number))
				}
			}
			_, _ = out.Write(bytes) // Flush reports it
		})
		return errors.Join(err, out.Flush(), file.Close())
	})
}

// lists is raw for a query of one column of FLOAT[] or INTEGER[], which is far quicker than a row for each number.
func (w workspace) lists(name, query string) error {
	return w.create(name, func(db *sql.DB, path string) error {
		rows, err := db.Query(w.expand(query))
		if err != nil {
			return err
		}
		defer rows.Close()
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		out := bufio.NewWriter(file)
		for err == nil && rows.Next() {
			var list []any
			err = rows.Scan(&list)
			bytes := out.AvailableBuffer()
			for _, value := range list {
				bytes, _ = binary.Append(bytes, binary.LittleEndian, value) // it fails only for a type of no fixed size
			}
			_, _ = out.Write(bytes) // Flush reports it
		}
		return errors.Join(err, rows.Err(), out.Flush(), file.Close())
	})
}
