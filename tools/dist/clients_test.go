package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/sklar-lang/sklar/internal/base/release"
)

// make test-clients installs both packages. This catches sooner a version that was not raised with the release's.
func TestThePackagesHaveTheReleasesVersion(t *testing.T) {
	if _, err := rPackage(os.DirFS("../../clients/r")); err != nil {
		t.Error(err)
	}
	if _, err := wheelMetadata(os.DirFS("../../clients/python")); err != nil {
		t.Error(err)
	}
}

func TestAWheelHoldsTheCommand(t *testing.T) {
	staged := fstest.MapFS{"sklar.exe": {Data: []byte("abc")}, "LICENSE": {}, "NOTICES": {}, "README.md": {}}
	packed, err := wheel(target{"windows", "arm64"}, os.DirFS("../../clients/python"), staged)
	if err != nil || packed.name != "sklar-"+release.Version+"-py3-none-win_arm64.whl" {
		t.Fatal(packed.name, err)
	}
	files, err := zip.NewReader(bytes.NewReader(packed.contents), int64(len(packed.contents)))
	if err != nil {
		t.Fatal(err)
	}
	record, _ := fs.ReadFile(files, "sklar-"+release.Version+".dist-info/RECORD")
	const command = "sklar/bin/sklar.exe,sha256=ungWv48Bz-pBQUDeXa4iI7ADYaOWF3qctBD_YfIAFa0,3\n"
	if !strings.Contains(string(record), command) || bytes.Count(record, []byte("\n")) != len(files.File) {
		t.Errorf("the record of %d files is\n%s", len(files.File), record)
	}
}
