package gonb

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/atomicfile"
)

// Unpack writes a module's source, less its tests, to a folder of cache that is named after its contents.
// The path stays the same from run to run, and so Go's build cache stays warm.
func Unpack(source fs.FS, cache string) (string, error) {
	files, digest := map[string][]byte{}, sha256.New()
	err := fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && entry.Name() == "testdata":
			return fs.SkipDir
		case entry.IsDir() || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		files[name], err = fs.ReadFile(source, name)
		fmt.Fprintf(digest, "%q %x\n", name, sha256.Sum256(files[name]))
		return err
	})
	if err != nil {
		return "", err
	}
	dir := filepath.Join(cache, fmt.Sprintf("source-%x", digest.Sum(nil)[:8]))
	for name, contents := range files {
		// Each file is checked, since cache cleaners remove some and leave others.
		if err := ensureFile(filepath.Join(dir, name), contents); err != nil {
			return "", err
		}
	}
	return dir, nil
}

// ensureFile renames the file into place, because another kernel may be compiling it.
func ensureFile(path string, contents []byte) error {
	if present, err := os.ReadFile(path); err == nil && bytes.Equal(present, contents) {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return atomicfile.WriteBytes(context.Background(), path, contents)
}

var (
	moduleLine   = regexp.MustCompile(`(?m)^module (\S+)`)
	requirements = regexp.MustCompile(`(?m)^require (?:\([^)]*\)|.*)`)
)

// Require makes the module in dir depend on the one in sourceDir, unless it does already. The dependencies and
// checksums are copied too, so that the go command has nothing to look up.
func Require(dir, sourceDir string) error {
	theirs, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	if err != nil {
		return err
	}
	ours, err := os.ReadFile(filepath.Join(sourceDir, "go.mod"))
	if err != nil {
		return err
	}
	match := moduleLine.FindSubmatch(ours)
	if match == nil {
		return fmt.Errorf("the go.mod in %s names no module", sourceDir)
	}
	module := match[1]
	if bytes.Contains(theirs, module) {
		return nil
	}
	sums, err := os.ReadFile(filepath.Join(sourceDir, "go.sum"))
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, "go.sum"), sums, 0o644); err != nil {
		return err
	}
	theirs = fmt.Appendf(theirs, "\nreplace %s => %q\n\nrequire %[1]s v0.0.0\n\n%[3]s\n",
		module, sourceDir, bytes.Join(requirements.FindAll(ours, -1), []byte("\n\n")))
	return os.WriteFile(filepath.Join(dir, "go.mod"), theirs, 0o644)
}
