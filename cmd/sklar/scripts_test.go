package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The example scripts assert their own results, so running them is the test.
func TestExampleScripts(t *testing.T) {
	scripts, err := filepath.Glob("../../notebooks/scripts/*.sklar")
	if err != nil || len(scripts) == 0 {
		t.Fatalf("found no scripts: %v", err)
	}
	for _, script := range scripts {
		t.Run(filepath.Base(script), func(t *testing.T) {
			text, err := os.ReadFile(script)
			if err != nil {
				t.Fatal(err)
			}
			if _, err := os.Stat("../../../shared/data"); err != nil && strings.Contains(string(text), "shared/data") {
				t.Skip("the data sets of ../shared/data are absent")
			}
			for _, args := range [][]string{{"fmt", "--check", script}, {"run", script, "--set", "n=5e4"}} {
				if status, _, stderr := invoke("", args...); status != 0 {
					t.Errorf("sklar %s ends with status %d:\n%s", args[0], status, stderr)
				}
			}
		})
	}
}
