package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/internal/cli"
	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/stdlib"
)

const projectRoot = "../.."

// A page is a Markdown file of the manual.
type page struct {
	path, text string
}

// A fence is a block of code. Its language says how it is tested:
//
//	sklar   runs after the page's earlier ones, in a folder that holds the examples
//	go      is a whole program, and runs
//	output  is what the block before it prints
//	sh      has its sklar commands run, in that same folder
//	python  and r run under make test-clients, which also checks the output after them
//	text    is anything that cannot run
type fence struct {
	place, language, code string
}

var (
	fencePattern = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")
	linkPattern  = regexp.MustCompile(`\]\(([^):\s]+)\)`)
)

func (p page) fences() (all []fence) {
	for _, at := range fencePattern.FindAllStringSubmatchIndex(p.text, -1) {
		place := fmt.Sprintf("%s:%d", filepath.Base(p.path), strings.Count(p.text[:at[0]], "\n")+1)
		all = append(all, fence{place, p.text[at[2]:at[3]], p.text[at[4]:at[5]]})
	}
	return all
}

func readPage(t *testing.T, path string) page {
	t.Helper()
	path, _ = filepath.Abs(path)
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return page{path, string(text)}
}

func manual(t *testing.T) (pages []page) {
	paths, _ := filepath.Glob(projectRoot + "/docs/*.md")
	for _, path := range append(paths, projectRoot+"/README.md") {
		pages = append(pages, readPage(t, path))
	}
	return pages
}

func TestFunctionReferenceIsCurrent(t *testing.T) {
	if readPage(t, projectRoot+"/docs/functions.md").text != stdlib.Reference() {
		t.Error("docs/functions.md differs from the help: run make generate")
	}
}

var tableCode = regexp.MustCompile("`([^`]+)`")

// The last column of each table on that page is Sklar.
func TestSideBySideTablesRun(t *testing.T) {
	p := readPage(t, projectRoot+"/docs/switching.md")
	script := p.fences()[0].code
	for line := range strings.Lines(p.text) {
		if cells := strings.Split(line, " | "); strings.HasPrefix(line, "|") {
			for _, code := range tableCode.FindAllStringSubmatch(cells[len(cells)-1], -1) {
				script += strings.ReplaceAll(code[1], `\|`, "|") + "\n"
			}
		}
	}
	t.Chdir(t.TempDir())
	if status, _, stderr := invoke(script, "run", "-"); status != 0 || !strings.Contains(script, "rosenblatt(v, u)") {
		t.Errorf("status %d:\n%s", status, stderr)
	}
}

func TestManualExamplesRun(t *testing.T) {
	module, _ := filepath.Abs(projectRoot)
	for _, p := range manual(t) {
		if filepath.Base(p.path) == "functions.md" {
			continue // stdlib runs each of these alone
		}
		t.Run(filepath.Base(p.path), func(t *testing.T) {
			t.Chdir(t.TempDir())
			invoke("", "examples", "--copy", ".")
			var printed, notes strings.Builder
			session := interp.NewSession(stdlib.Library(), interp.Options{Output: &cli.Output{Out: &printed, Err: &notes}})
			fences := p.fences()
			for i, f := range fences {
				before := printed.String()
				printed.Reset()
				switch f.language {
				case "sklar":
					if err := session.Run(t.Context(), f.place, f.code); err != nil {
						t.Fatal(err)
					}
				case "go":
					printed.WriteString(runProgram(t, module, f))
				case "sh":
					runCommands(t, f)
				case "output":
					if before != f.code && !slices.Contains([]string{"python", "r"}, fences[i-1].language) {
						t.Errorf("%s: the example prints\n%s", f.place, before)
					}
				case "text", "python", "r":
				default:
					t.Errorf("%s: mark the block as sklar, go, python, r, output, sh or text", f.place)
				}
			}
		})
	}
}

// runProgram builds in the module, and runs in the current folder.
func runProgram(t *testing.T, module string, f fence) string {
	t.Helper()
	dir := t.TempDir()
	source, program := filepath.Join(dir, "main.go"), filepath.Join(dir, "example.exe")
	if err := os.WriteFile(source, []byte(f.code), 0o644); err != nil {
		t.Fatal(err)
	}
	build := exec.Command("go", "build", "-C", module, "-o", program, source)
	build.Env = append(os.Environ(), "GOARCH=") // under an emulator too, the program is one that this machine runs
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", f.place, err, output)
	}
	output, err := exec.Command(program).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", f.place, err, output)
	}
	return string(output)
}

var shellWord = regexp.MustCompile(`'[^']*'|#.*|\S+`)

// runCommands runs the lines that call sklar, apart from those that need Jupyter. make test-install covers the rest.
func runCommands(t *testing.T, f fence) {
	t.Helper()
	for line := range strings.Lines(f.code) {
		var words []string
		for _, word := range shellWord.FindAllString(line, -1) {
			if word[0] != '#' {
				words = append(words, strings.Trim(word, "'"))
			}
		}
		if len(words) < 2 || words[0] != "sklar" || words[1] == "notebook" || words[1] == "kernel" {
			continue
		}
		if status, _, stderr := invoke("", words[1:]...); status != 0 {
			t.Errorf("%s: %sends with status %d:\n%s", f.place, line, status, stderr)
		}
	}
}

var notInAnchors = regexp.MustCompile(`[^\pL\pN _-]`)

func (p page) anchors() (all []string) {
	for line := range strings.Lines(fencePattern.ReplaceAllString(p.text, "")) {
		if strings.HasPrefix(line, "#") {
			heading := strings.TrimSpace(notInAnchors.ReplaceAllString(line, ""))
			all = append(all, strings.ReplaceAll(strings.ToLower(heading), " ", "-"))
		}
	}
	return all
}

func TestManualLinksLeadSomewhere(t *testing.T) {
	readme := readPage(t, projectRoot+"/README.md")
	for _, p := range manual(t) {
		if name := filepath.Base(p.path); p.path != readme.path && !strings.Contains(readme.text, "(docs/"+name+")") {
			t.Errorf("the README does not list %s", name)
		}
		for _, link := range linkPattern.FindAllStringSubmatch(fencePattern.ReplaceAllString(p.text, ""), -1) {
			file, anchor, _ := strings.Cut(link[1], "#")
			target := p.path
			if file != "" {
				target = filepath.Join(filepath.Dir(p.path), file)
			}
			if _, err := os.Stat(target); err != nil || anchor != "" && !slices.Contains(readPage(t, target).anchors(), anchor) {
				t.Errorf("%s links to %s, which is not there", filepath.Base(p.path), link[1])
			}
		}
	}
}
