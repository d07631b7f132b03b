package kernel

import (
	"context"
	"encoding/json"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/internal/data/ipynb"
	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/kernel/internal/report"
)

type screen struct{ strings.Builder }

func (s *screen) Show(_ context.Context, v interp.Value) error { return s.Print(v.String() + "\n") }
func (s *screen) Note(text string)                             { s.WriteString("note: " + text + "\n") }
func (s *screen) Progress(string, int64, int64)                {}
func (s *screen) Print(text string) error {
	s.WriteString(text)
	return nil
}

var (
	blockStart = regexp.MustCompile(`<(?:pre|div) class="(\w+)">`)
	tag        = regexp.MustCompile(`<[^>]*>`)
)

// outline gives a report's text, with the class of each block in brackets.
func outline(path string) string {
	_, body, _ := strings.Cut(string(must(os.ReadFile(path))), "</header>")
	return strings.Join(strings.Fields(html.UnescapeString(tag.ReplaceAllString(blockStart.ReplaceAllString(body, "[$1] "), ""))), " ")
}

// writeNotebook takes each cell as its type, its source and any tags.
func writeNotebook(dir string, cells ...[]string) string {
	var encoded []map[string]any
	for _, cell := range cells {
		encoded = append(encoded, map[string]any{"cell_type": cell[0], "source": cell[1], "metadata": map[string]any{"tags": cell[2:]}})
	}
	path := filepath.Join(dir, "book.ipynb")
	check(os.WriteFile(path, must(json.Marshal(map[string]any{"nbformat": 4, "cells": encoded})), 0o600))
	return path
}

func TestAScriptsReportPutsEachResultAfterItsCode(t *testing.T) {
	for text, want := range map[string]string{
		"x = 1\nx; x + 1 # both\n\nprint(3)\n# end": "[code] x = 1 x; x + 1 # both [display] 1 [display] 2 [code] print(3) [stdout] 3 [code] # end",
		"1\nassert false\n2":                        "[code] 1 [display] 1 [code] assert false [error] s:2:8: assertion failed assert false ^^^^^",
	} {
		path := filepath.Join(t.TempDir(), "report.html")
		err := RunScript(t.Context(), must(dsl.Parse("s", text)), configIn("").Session, &screen{}, path)
		if got := outline(path); got != want || (err != nil) != strings.Contains(want, "[error]") {
			t.Errorf("got  %s\nwant %s\n%v", got, want, err)
		}
	}
}

func TestANotebookRunsWithoutJupyter(t *testing.T) {
	useStandIn(t)
	dir := t.TempDir()
	path := writeNotebook(dir,
		[]string{"markdown", "# Title"},
		[]string{"code", "x = 2\nx"},
		[]string{"code", "x = 3", "skip-execution"},
		[]string{"code", "%%go\nprint hi\nfail meant", "raises-exception"},
		[]string{"code", "assert x == 3"},
		[]string{"code", "print(4)"})
	var terminal screen
	report := filepath.Join(dir, "report.html")
	err := RunNotebook(t.Context(), path, configIn(dir), &terminal, report)
	if err == nil || !strings.HasPrefix(err.Error(), "In[3]:1:8: assertion failed") {
		t.Errorf("the run ended with %v", err)
	}
	if want := "2\nnote: note: " + firstCompile + "\nhinote: In[2]: Cell[2]: Line 3: meant\n"; terminal.String() != want {
		t.Errorf("the terminal shows %q, want %q", terminal.String(), want)
	}
	const want = "[prose] Title [code] x = 2 x [display] 2 [code] %%go print hi fail meant [stdout] hi [error] In[2]: Cell[2]: Line 3: meant " +
		"[code] assert x == 3 [error] In[3]:1:8"
	if got := outline(report); !strings.HasPrefix(got, want) || strings.Contains(got, "print(4)") {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAReportThatCannotBeWrittenStopsTheRunAtOnce(t *testing.T) {
	dir := t.TempDir()
	var terminal screen
	err := RunNotebook(t.Context(), writeNotebook(dir, []string{"code", "1"}), configIn(dir), &terminal, filepath.Join(dir, "no", "r.html"))
	if err == nil || terminal.Len() > 0 {
		t.Errorf("got %v after %q", err, terminal.String())
	}
}

func TestAReportHoldsItsPlotsAndEscapesNames(t *testing.T) {
	dir := t.TempDir()
	check(os.WriteFile(filepath.Join(dir, "a map.svg"), []byte("<svg/>"), 0o600))
	path := writeNotebook(dir, []string{"markdown", "![map](a%20map.svg)"},
		[]string{"code", `copula m = joe(theta = 2) { "<script>alert(1)</script>", b }; m; sample(m, 200, seed = 1)`})
	report := filepath.Join(dir, "report.html")
	check(RunNotebook(t.Context(), path, configIn(dir), &screen{}, report))
	page := string(must(os.ReadFile(report)))
	if pictures := strings.Count(page, `src="data:image/`); pictures < 2 || pictures != strings.Count(page, ` src="`) || strings.Contains(page, "<script") {
		t.Errorf("the report has %d embedded pictures and says:\n%s", pictures, outline(report))
	}
}

// FuzzNotebook goes from a file to a report, but for running the code.
func FuzzNotebook(f *testing.F) {
	f.Add([]byte(`{"nbformat":4,"cells":[{"cell_type":"code","source":["%%python\n","x = '<a>' # 1"],"metadata":{"tags":["t"]}}]}`))
	f.Add([]byte(`{"nbformat":4,"cells":[{"cell_type":"markdown","source":"# a\n<script>\n\n![b](attachment:p) [c](javascript:d)\n\n|e|\n|-|",
		"attachments":{"p":{"image/png":["AA"]}}}],"metadata":{"kernelspec":{"language":"Sklar"}}}`))
	nowhere := f.TempDir()
	f.Fuzz(func(t *testing.T, data []byte) {
		cells, err := ipynb.Parse(data, language)
		if err != nil || len(data) > 4096 {
			return
		}
		r := report.New("title")
		for _, cell := range cells {
			if code := string(cell.Source); cell.Type != "markdown" {
				r.Code(code, syntaxOf(magicOf(code)))
				isComplete(code)
			} else if !strings.Contains(code, "..") { // pictures come from the folder alone
				r.Markdown(code, picturesOf(cell, nowhere))
			}
		}
		var page strings.Builder
		check(r.Write(&page))
		if text := strings.ToLower(page.String()); strings.Contains(text, "<script") || strings.Contains(text, `href="javascript:`) {
			t.Fatalf("the report can run a script:\n%s", text)
		}
	})
}
