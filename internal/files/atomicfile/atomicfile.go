// Package atomicfile writes a file so that it appears whole or not at all.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"
)

// Write has fill write a draft, and then moves the draft to path, creating its
// folders. Until then, and after any error or kill, path keeps what it held.
// A link is written through. Two writers of one path are not let in at once.
//
// The draft is in a hidden folder beside path, out of the reach of patterns
// such as *.parquet. The next Write clears what a killed one left there.
func Write(path string, fill func(draft string) error) error {
	path, err := Resolve(path)
	if err != nil {
		return err
	}
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return fmt.Errorf("%q is a folder or a device: name a file", path)
	}
	folder := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".partial")
	release, err := claim(folder)
	if err != nil {
		return fmt.Errorf("cannot write %q: %w", path, err)
	}
	defer release()

	draft := filepath.Join(folder, "draft")
	if err := os.RemoveAll(draft); err != nil {
		return err
	}
	defer os.Remove(draft)
	if err := fill(draft); err != nil {
		return err
	}
	if err := publish(draft, path, old); err != nil {
		return fmt.Errorf("cannot write %q: %w", path, err)
	}
	return nil
}

// WriteFile is [Write] for contents that are at hand.
func WriteFile(path string, data []byte) error {
	return Write(path, func(draft string) error { return os.WriteFile(draft, data, 0o666) })
}

// Resolve gives the absolute path, free of links, at which a file is or would be.
func Resolve(path string) (string, error) {
	const mostLinks = 255
	missing := ""
	for range mostLinks {
		resolved, err := filepath.EvalSymlinks(path)
		switch {
		case err == nil && filepath.IsAbs(resolved):
			return filepath.Join(resolved, missing), nil
		case err == nil:
			here, err := os.Getwd()
			if err != nil {
				return "", err
			}
			path = here + string(filepath.Separator) + resolved // the working folder may be reached by a link
			continue
		case !errors.Is(err, fs.ErrNotExist):
			return "", err
		}
		// Join would cancel a link against a following "..", so paths are put together by hand.
		folder, name := filepath.Split(path)
		switch target, err := os.Readlink(path); {
		case err == nil && filepath.IsAbs(target):
			path = target
		case err == nil:
			path = folder + target
		case name == "":
			path = folder[:max(len(folder)-1, 0)]
		case folder == "":
			path, missing = ".", filepath.Join(name, missing)
		default:
			path, missing = folder, filepath.Join(name, missing)
		}
	}
	return "", fmt.Errorf("%q leads through too many links", path)
}

var errBusy = errors.New("another job is writing it: wait for that one to end")

// claim makes the folder this writer's own. The lock dies with the process.
func claim(folder string) (release func(), err error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(folder, "lock"))
	if locked, err := lock.TryLock(); err != nil {
		return nil, err
	} else if !locked {
		return nil, errBusy
	}
	// The last holder may have removed the file between our open and our lock.
	held, _ := lock.Stat()
	if named, _ := os.Stat(lock.Path()); !os.SameFile(held, named) {
		return nil, errors.Join(errBusy, lock.Unlock())
	}
	return func() {
		if runtime.GOOS == "windows" { // which cannot remove an open file
			lock.Unlock()
		}
		os.Remove(lock.Path())
		os.Remove(folder)
		lock.Unlock()
	}, nil
}

// publish syncs before it renames, so that a power cut cannot leave a hollow file.
func publish(draft, path string, old fs.FileInfo) error {
	if err := sync(draft, os.O_RDWR); err != nil {
		return err
	}
	if old != nil {
		if err := os.Chmod(draft, old.Mode().Perm()); err != nil {
			return err
		}
	}
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	// Not every system can sync a folder, and the file is whole either way.
	_ = sync(filepath.Dir(path), os.O_RDONLY)
	return nil
}

func sync(path string, flag int) error {
	file, err := os.OpenFile(path, flag, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
