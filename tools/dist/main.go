// Command dist builds the release archives, for make dist. Run it from the root of the module:
//
//	go run ./tools/dist [-o DIR] [OS/ARCH ...]
//
// Each target gets an archive of the command, the manual and the licences, and a wheel of the Python package with the
// command in it. The R package is one archive of source. The same commit and Go version give the same bytes.
package main

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/release"
)

var everyTarget = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

// A target is a value of GOOS and one of GOARCH.
type target struct{ system, processor string }

// goCommand runs the go command for the target, and returns its output.
func (t target) goCommand(args ...string) (string, error) {
	command := exec.Command("go", args...)
	command.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+t.system, "GOARCH="+t.processor, "GOAMD64=v1")
	command.Stderr = os.Stderr
	output, err := command.Output()
	return string(output), err
}

func main() {
	log.SetFlags(0)
	dir := flag.String("o", "dist", "the folder of the archives")
	flag.Parse()
	targets := flag.Args()
	if len(targets) == 0 {
		targets = everyTarget
	}
	if err := os.MkdirAll(*dir, 0o777); err != nil {
		log.Fatal(err)
	}
	var sums bytes.Buffer
	save := func(what string, err error, archives ...archive) {
		for i := 0; i < len(archives) && err == nil; i++ {
			a := archives[i]
			err = os.WriteFile(filepath.Join(*dir, a.name), a.contents, 0o666)
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(a.contents), a.name)
			fmt.Println(filepath.Join(*dir, a.name))
		}
		if err != nil {
			log.Fatalf("%s: %v", what, err)
		}
	}
	r, err := rPackage(os.DirFS("clients/r"))
	save("clients/r", err, r)
	for _, pair := range targets {
		system, processor, _ := strings.Cut(pair, "/")
		archives, err := pack(target{system, processor})
		save(pair, err, archives...)
	}
	if err := os.WriteFile(filepath.Join(*dir, "SHA256SUMS"), sums.Bytes(), 0o666); err != nil {
		log.Fatal(err)
	}
}

// An archive is one file of the release.
type archive struct {
	name     string
	contents []byte
}

// pack gives the archive of the command and, if pip knows the target, the wheel.
func pack(t target) ([]archive, error) {
	scratch, err := os.MkdirTemp("", "sklar-dist")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	name := fmt.Sprintf("sklar-%s-%s-%s", release.Version, strings.Replace(t.system, "darwin", "macos", 1), t.processor)
	if err := stage(t, filepath.Join(scratch, name)); err != nil {
		return nil, err
	}
	compress, extension := tarred, ".tar.gz"
	if t.system == "windows" {
		compress, extension = zipped, ".zip"
	}
	contents, err := compress(os.DirFS(scratch))
	archives := []archive{{name + extension, contents}}
	if err != nil || wheelPlatforms[t] == nil {
		return archives, err
	}
	python, err := wheel(t, os.DirFS("clients/python"), os.DirFS(filepath.Join(scratch, name)))
	return append(archives, python), err
}

// stage lays out in dir what the archive holds. The manual links to the notebooks and the grammar, so they go too.
func stage(t target, dir string) error {
	for _, folder := range []string{"docs", "notebooks"} {
		if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS(folder)); err != nil {
			return err
		}
	}
	for _, file := range []string{"README.md", "LICENSE", "grammar.ebnf"} {
		text, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, file), text, 0o666); err != nil {
			return err
		}
	}
	notices, err := notices(t)
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, "NOTICES"), notices, 0o666); err != nil {
		return err
	}
	_, err = t.goCommand("build", "-trimpath", "-ldflags=-s -w", "-o", dir, "./cmd/sklar")
	return err
}
