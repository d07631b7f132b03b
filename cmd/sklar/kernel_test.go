package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestNotebookAndReportCommandLines(t *testing.T) {
	const book = `{"nbformat":4,"cells":[{"cell_type":"code","source":"n = 1\nwrite([n], \"n.json\")\nn + 1"}]}`
	inFolderWith(t, map[string]string{"book.ipynb": book, "script": "1", "broken.ipynb": "{"})
	t.Setenv("JUPYTER_DATA_DIR", t.TempDir())
	t.Setenv("PATH", "")
	for _, c := range []struct {
		args   string
		status int
		says   string
	}{
		{"run book.ipynb --set n=41", 0, "42\n"},
		{"run broken.ipynb", 1, "not a Jupyter notebook"},
		{"run absent.ipynb", 1, "absent.ipynb"},
		{"run script --html r.html", 0, "1\n"},
		{"run script --html script", 2, "name of the report"},
		{"run --html book.ipynb script", 2, "name of the report"},
		{"kernel", 2, "sklar kernel install"},
		{"kernel install --prefix env", 0, filepath.Join("env", "share", "jupyter", "kernels", "sklar")},
		{"kernel serve script", 1, "not a usable Jupyter connection file"},
		{"notebook", 1, "install jupyterlab"},
	} {
		if status, stdout, stderr := invoke("", strings.Fields(c.args)...); status != c.status || !strings.Contains(stdout+stderr, c.says) {
			t.Errorf("sklar %s: status %d, said %q", c.args, status, stdout+stderr)
		}
	}
	if page, err := os.ReadFile("r.html"); err != nil || !strings.HasPrefix(string(page), "<!DOCTYPE html>") {
		t.Errorf("the report is %q, %v", page, err)
	}
}
