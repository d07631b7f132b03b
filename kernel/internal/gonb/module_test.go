package gonb

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func library(answer string) fstest.MapFS {
	return fstest.MapFS{
		"go.mod":          {Data: []byte("module example.org/unpublished\n\ngo 1.22\n")},
		"go.sum":          {},
		"a/a.go":          {Data: []byte("package a\nconst Answer = " + answer)},
		"a/a_test.go":     {Data: []byte("package a")},
		"a/testdata/file": {},
	}
}

func TestUnpackedSourceCanBeImportedOffline(t *testing.T) {
	cache, cell := filepath.Join(t.TempDir(), "a cache"), t.TempDir()
	dir, err := Unpack(library("42"), cache)
	if err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(cell, "go.mod"), []byte("module cell\n\ngo 1.22\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		if err := Require(cell, dir); err != nil {
			t.Fatal(err)
		}
	}
	list := exec.Command("go", "list", "-f", "{{.GoFiles}} {{.TestGoFiles}}", "example.org/unpublished/a")
	list.Dir, list.Env = cell, append(os.Environ(), "GOPROXY=off")
	if got, err := list.CombinedOutput(); err != nil || strings.TrimSpace(string(got)) != "[a.go] []" {
		t.Errorf("go list says %s, %v", got, err)
	}
}

func TestUnpackMendsTheCacheAndKeepsVersionsApart(t *testing.T) {
	cache := t.TempDir()
	first, _ := Unpack(library("1"), cache)
	file := filepath.Join(first, "a", "a.go")
	if err := os.Remove(file); err != nil {
		t.Fatal(err)
	}
	again, _ := Unpack(library("1"), cache)
	other, _ := Unpack(library("2"), cache)
	if _, err := os.Stat(file); err != nil || again != first || other == first {
		t.Errorf("unpacked to %s, %s and %s; %v", first, again, other, err)
	}
}

func TestIsStatements(t *testing.T) {
	for code, want := range map[string]bool{
		"fmt.Println(1)":                  true,
		"var x = 1\nfmt.Println(x) // ok": true,
		"fmt.Println(1":                   true,
		"func f() { g(":                   false,
		"var x = 1":                       false,
		"func main() {}":                  false,
		"import \"fmt\"\n%%\nfmt.Print()": false,
		"!ls":                             false,
		"":                                false,
	} {
		if IsStatements(code) != want {
			t.Errorf("IsStatements(%q) is not %v", code, want)
		}
	}
}

func TestStatementsAfterDeclarationsAreFound(t *testing.T) {
	for code, want := range map[string]int{
		"\nfunc f() {}\n\nf()":               4,
		"\nimport \"fmt\"\nfor range 3 {\n}": 3,
		"\nfunc f() {}\n%%\nf()":             0,
		"\nfunc f() {}\n}":                   0,
		"\nfunc f() { x := }":                0,
		"\nfunc f() {}":                      0,
	} {
		if got := lateStatements(code); got != want {
			t.Errorf("%q gave line %d, want %d", code, got, want)
		}
	}
}
