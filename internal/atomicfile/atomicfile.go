// Package atomicfile writes files that appear under their name only when they are whole.
package atomicfile

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// Write gives produce a temporary file beside path, and renames it to path if all goes well. Otherwise the
// temporary file is removed and an earlier file at path stays as it was. Devices and pipes are written in place.
// The writer is not buffered.
func Write(ctx context.Context, path string, produce func(io.Writer) error) error {
	if stream := standardStream(path); stream != nil {
		return explain(path, produce(stream))
	}
	earlier, err := os.Stat(path)
	switch {
	case err != nil:
		return explain(path, replace(followLinks(path), nil, produce))
	case earlier.IsDir():
		return fmt.Errorf("cannot write %s: it is a folder; give a file name", path)
	case earlier.Mode().IsRegular() && !strings.HasPrefix(path, "/dev/fd/"):
		return explain(path, replace(followLinks(path), earlier, produce))
	}
	return explain(path, inPlace(ctx, path, produce))
}

// WriteBytes is Write for contents that are already in memory.
func WriteBytes(ctx context.Context, path string, contents []byte) error {
	return Write(ctx, path, func(w io.Writer) error {
		_, err := w.Write(contents)
		return err
	})
}

// standardStream spares opening these names anew, which would lose the position in a redirected file.
func standardStream(path string) *os.File {
	switch path {
	case "/dev/stdout", "/dev/fd/1":
		return os.Stdout
	case "/dev/stderr", "/dev/fd/2":
		return os.Stderr
	}
	return nil
}

// followLinks finds the file that a link points to, existing or not, so that the link itself survives.
func followLinks(path string) string {
	const maxLinks = 40
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			folder, _ := filepath.Split(path)
			target = folder + target // not Join: ".." must be resolved by the system, as folder may be a link
		}
		path = target
	}
	return path
}

func inPlace(ctx context.Context, path string, produce func(io.Writer) error) error {
	file, err := openWhenRead(ctx, path)
	if err != nil {
		return err
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { file.Close() })() // frees a write that waits on a full pipe
	if err := produce(file); err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	return file.Close()
}

// openWhenRead polls, because a blocking open of a pipe that nobody reads could not be interrupted.
func openWhenRead(ctx context.Context, path string) (*os.File, error) {
	for {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|syscall.O_NONBLOCK, 0)
		if !errors.Is(err, syscall.ENXIO) {
			return file, err
		}
		if info, statErr := os.Stat(path); statErr != nil || info.Mode()&fs.ModeNamedPipe == 0 {
			return nil, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func replace(path string, earlier fs.FileInfo, produce func(io.Writer) error) error {
	if earlier != nil {
		// A rename would get past the protection of a read-only file.
		probe, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		probe.Close()
	}
	folder, _ := filepath.Split(path)
	file, err := os.OpenFile(folder+".sklar-"+rand.Text()[:12]+".part", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	if earlier != nil {
		_ = file.Chmod(earlier.Mode().Perm()) // some file systems have no permissions to keep
	}
	if err := produce(file); err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// explain words a failure of the system in terms of the user's path, not the temporary one.
func explain(path string, err error) error {
	var errno syscall.Errno
	switch {
	case !errors.As(err, &errno):
		return err
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("cannot write %s: the folder %s does not exist; create it first", path, filepath.Dir(path))
	case errno == syscall.ENOSPC || errno == syscall.EDQUOT || errno == syscall.EFBIG:
		return fmt.Errorf("cannot write %s: %w; free some space or write elsewhere (an earlier file of that name is unchanged)", path, errno)
	}
	return fmt.Errorf("cannot write %s: %w", path, errno)
}
