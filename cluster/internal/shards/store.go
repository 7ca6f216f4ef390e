package shards

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"gocloud.dev/blob"

	"github.com/duckwolfe/duckwolfe/internal/files/atomicfile"
)

// A name is a path, or the URL of an object in a bucket. Buckets are reached
// through the Go CDK, since Beam's file systems cannot read part of an object.

// splitURL gives an empty bucket for a path.
func splitURL(name string) (bucket, key string) {
	scheme, rest, isURL := strings.Cut(name, "://")
	if !isURL {
		return "", name
	}
	host, key, _ := strings.Cut(rest, "/")
	return scheme + "://" + host, key
}

// Absolute gives a name that means the same in any working folder.
func Absolute(name string) (string, error) {
	if bucket, _ := splitURL(name); bucket != "" {
		return name, nil
	}
	return filepath.Abs(name)
}

// List gives the files that match a pattern, in order. There is at least one.
func List(ctx context.Context, pattern string) (names []string, err error) {
	if bucket, key := splitURL(pattern); bucket != "" {
		names, err = listObjects(ctx, bucket, key)
	} else {
		names, err = filepath.Glob(pattern)
	}
	switch {
	case strings.Contains(pattern, "**"):
		return nil, fmt.Errorf("%q has **, which is not supported: write /*/ for each level of folders", pattern)
	case err != nil:
		return nil, fmt.Errorf("cannot list %q: %w", pattern, err)
	case len(names) == 0:
		return nil, fmt.Errorf("no file matches %q", pattern)
	}
	slices.Sort(names)
	return names, nil
}

func listObjects(ctx context.Context, url, pattern string) (names []string, err error) {
	bucket, err := blob.OpenBucket(ctx, url)
	if err != nil {
		return nil, err
	}
	defer bucket.Close()
	objects := bucket.List(&blob.ListOptions{Prefix: pattern[:strings.IndexAny(pattern+"*", `*?[\`)]})
	for {
		object, err := objects.Next(ctx)
		if errors.Is(err, io.EOF) {
			return names, nil
		} else if err != nil {
			return nil, err
		}
		if matches, err := path.Match(pattern, object.Key); err != nil {
			return nil, err
		} else if matches {
			names = append(names, url+"/"+object.Key)
		}
	}
}

type source interface {
	io.ReaderAt
	io.Closer
}

func open(ctx context.Context, name string) (s source, size int64, err error) {
	url, key := splitURL(name)
	if url == "" {
		info, err := os.Stat(name)
		if err != nil {
			return nil, 0, err
		} else if info.IsDir() {
			return nil, 0, errors.New("it is a folder: add /*.parquet")
		}
		s, err = os.Open(name)
		return s, info.Size(), err
	}
	bucket, err := blob.OpenBucket(ctx, url)
	if err != nil {
		return nil, 0, err
	}
	attributes, err := bucket.Attributes(ctx, key)
	if err != nil {
		return nil, 0, cmp.Or(err, bucket.Close())
	}
	return object{bucket, ctx, key}, attributes.Size, nil
}

// object makes one request for each read, which is a footer or a column chunk.
type object struct {
	*blob.Bucket
	ctx context.Context
	key string
}

func (o object) ReadAt(into []byte, offset int64) (int, error) {
	reader, err := o.NewRangeReader(o.ctx, o.key, offset, int64(len(into)), nil)
	if err != nil {
		return 0, err
	}
	defer reader.Close()
	return io.ReadFull(reader, into)
}

// write makes a file appear whole or not at all, as an object always does.
func write(ctx context.Context, name string, data []byte) error {
	url, key := splitURL(name)
	if url == "" {
		return atomicfile.WriteFile(name, data)
	}
	bucket, err := blob.OpenBucket(ctx, url)
	if err == nil {
		err = errors.Join(bucket.WriteAll(ctx, key, data, nil), bucket.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot write %q: %w", name, err)
	}
	return nil
}
