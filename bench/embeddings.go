package main

import (
	"compress/gzip"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
)

func init() {
	for _, c := range []struct {
		name, about, data  string
		rows, dimension, k int
		prepare            func(workspace) error
	}{
		{"1m-100", "1M × 128, k = 100", "embeddings", 1_000_000, 128, 100, generateEmbeddings},
		{"1m-1000", "1M × 128, k = 1,000", "embeddings", 1_000_000, 128, 1000, generateEmbeddings},
		{"100k-10000", "100,000 × 128, k = 10,000", "embeddings", 100_000, 128, 10_000, generateEmbeddings},
		{"fashion-100", "Fashion-MNIST, k = 100", "fashion", 60_000, 784, 100, convertFashion},
		{"fashion-1000", "Fashion-MNIST, k = 1,000", "fashion", 60_000, 784, 1000, convertFashion},
	} {
		register(benchmark{
			name: "exemplars-faiss-" + c.name, work: "`scg_exemplars`, " + c.about + ", the solve alone, run once",
			prepare: func(w workspace) error {
				if err := c.prepare(w); err != nil {
					return err
				}
				return w.lists(c.data+".f32", "SELECT v FROM '${DATA}/"+c.data+".parquet'")
			},
			ours: solveOnce("duckwolfe", fmt.Sprintf(`WITH held AS (FROM '${DATA}/%s.parquet' WHERE id < %d)
				SELECT value, seconds FROM scg_exemplars_run('held', %d)`, c.data, c.rows, c.k)),
			peer: side{label: "faiss's k-means and nearest rows",
				python: []string{"faiss_exemplars.py", c.data + ".f32", strconv.Itoa(c.dimension), strconv.Itoa(c.rows), strconv.Itoa(c.k)}},
			target: target{speedup: 1, valueAtLeast: 1, memoryMB: float64(2*4*c.rows*c.dimension>>20 + 200)},
		})
	}
	for _, k := range []string{"3", "10", "100"} {
		register(benchmark{
			name: "exemplars-pam-" + k, work: "k-medoids of the digits, k = " + k + ", and their mean squared error", prepare: convertDigits,
			ours: timedSQL("duckwolfe", `SELECT avg(error) FROM (
				SELECT min(list_distance(a.v, b.v) ** 2) AS error FROM '${DATA}/digits.parquet' a, '${DATA}/digits.parquet' b
				WHERE b.id IN (SELECT item FROM scg_exemplars('${DATA}/digits.parquet', `+k+`, metric := 'euclidean')) GROUP BY a.id)`),
			peer:   side{label: "R's FasterPAM, with its distances", r: []string{"pam_medoids.R", "digits.f64", "64", k}},
			target: target{speedup: 1, valueAtMost: 1},
		})
	}
	for objective, speedup := range map[string]float64{"mmr": 1, "logdet": 0.1} {
		register(benchmark{
			name: "diversify-" + objective, work: "`scg_diversify`, 2,000 queries of 100 × 384, k = 10, the sum of the solves, run once",
			prepare: generateHits,
			ours: solveOnce("duckwolfe", `SELECT avg(value), sum(seconds)
				FROM scg_diversify_run('${DATA}/hits.parquet', 10, objective := '`+objective+`', per_col := 'query')`),
			peer:   side{label: "MMR in a NumPy loop", python: []string{"numpy_mmr.py", "hits.f32", "100", "384", "10"}},
			target: target{speedup: speedup},
		})
	}
}

// generateEmbeddings makes synthetic vectors in 3,000 equal clusters.
func generateEmbeddings(w workspace) error {
	return w.parquet("embeddings.parquet", `
		SELECT i AS id, [(hash(i % 3000 * 200 + d) % 1000 / 500 - 1 + 0.7 * (hash(-i * 200 - d) % 1000 / 500 - 1))::FLOAT FOR d IN range(128)] AS v
		FROM range(1000000) t(i)`)
}

// generateHits makes synthetic search results. Each query's share a direction, and fall into 20 topics.
func generateHits(w workspace) error {
	return errors.Join(w.parquet("hits.parquet", `
		SELECT i // 100 AS query, i % 100 AS id, [(hash(query * 384 + d) % 16)::FLOAT + (hash(-1 - (query * 20 + id % 20) * 384 - d) % 16)::FLOAT
			+ (hash(i * 384 + d + (1 << 30)) % 8)::FLOAT - 18.5 FOR d IN range(384)] AS v, (hash(-i) % 10000 / 1e4)::FLOAT AS relevance
		FROM range(200000) t(i)`),
		w.lists("hits.f32", "SELECT list_prepend(relevance, v) FROM '${DATA}/hits.parquet'"))
}

func convertDigits(w workspace) error {
	data, found := reference.Data()
	if !found {
		return skip("the public data is missing")
	}
	return errors.Join(w.parquet("digits.parquet", `SELECT row_number() OVER () AS id, list_value(*COLUMNS(* EXCLUDE (column64)))::DOUBLE[] AS v
		FROM read_csv('`+escape(filepath.Join(data, "digits", "optdigits.tes"))+`', header = false)`),
		w.raw("digits.f64", "SELECT unnest(v) FROM '${DATA}/digits.parquet'", 64))
}

// convertFashion reads the training images where Debian's package dataset-fashion-mnist puts them.
func convertFashion(w workspace) error {
	const header, pixels = 16, 784
	return w.create("fashion.parquet", func(db *sql.DB, path string) error {
		file, err := os.Open("/usr/share/datasets/fashion-mnist/train-images-idx3-ubyte.gz")
		if err != nil {
			return skip("Fashion-MNIST is not installed")
		}
		defer file.Close()
		unzipped, err := gzip.NewReader(file)
		if err != nil {
			return err
		}
		images, err := io.ReadAll(unzipped)
		if err != nil {
			return err
		}
		var text []byte
		for at, pixel := range images[min(header, len(images)):] {
			if at%pixels == 0 {
				text = fmt.Appendf(text, "%d|[", at/pixels)
			}
			if text = append(strconv.AppendInt(text, int64(pixel), 10), ','); at%pixels == pixels-1 {
				text = append(text[:len(text)-1], "]\n"...)
			}
		}
		if err := os.WriteFile(path+".csv", text, 0o644); err != nil {
			return err
		}
		defer os.Remove(path + ".csv")
		_, err = db.Exec(fmt.Sprintf(`COPY (FROM read_csv('%s.csv', delim = '|', header = false, columns = {id: 'INTEGER', v: 'FLOAT[]'}))
			TO '%[1]s' (FORMAT parquet, ROW_GROUP_SIZE 8192)`, escape(path)))
		return err
	})
}
