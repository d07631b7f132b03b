package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"testing/fstest"
	"time"

	"github.com/sklar-lang/sklar/internal/base/release"
)

// wheelPlatforms are the tags that pip knows each target by. The command needs no C library, and Go needs macOS 12.
var wheelPlatforms = map[target][]string{
	{"linux", "amd64"}:   {"manylinux2014_x86_64", "musllinux_1_1_x86_64"},
	{"linux", "arm64"}:   {"manylinux2014_aarch64", "musllinux_1_1_aarch64"},
	{"darwin", "amd64"}:  {"macosx_12_0_x86_64"},
	{"darwin", "arm64"}:  {"macosx_12_0_arm64"},
	{"windows", "amd64"}: {"win_amd64"},
	{"windows", "arm64"}: {"win_arm64"},
}

// copyMatching puts the files that match the patterns into a folder of to.
func copyMatching(to fstest.MapFS, folder string, from fs.FS, patterns ...string) error {
	for _, pattern := range patterns {
		names, _ := fs.Glob(from, pattern)
		if names == nil {
			return fmt.Errorf("no file matches %s", pattern)
		}
		for _, name := range names {
			contents, err := fs.ReadFile(from, name)
			if err != nil {
				return err
			}
			to[path.Join(folder, name)] = &fstest.MapFile{Data: contents}
		}
	}
	return nil
}

// wheel packs the Python package with the command and the licences that have been staged for the target.
func wheel(t target, project, staged fs.FS) (archive, error) {
	stem, platforms := "sklar-"+release.Version, wheelPlatforms[t]
	info, files := stem+".dist-info/", fstest.MapFS{}
	metadata, err := wheelMetadata(project)
	if err := errors.Join(err,
		copyMatching(files, ".", project, "sklar/*.py", "sklar/py.typed"),
		copyMatching(files, "sklar/bin", staged, "sklar*"),
		copyMatching(files, info, staged, "LICENSE", "NOTICES"),
	); err != nil {
		return archive{}, err
	}
	about := "Wheel-Version: 1.0\nGenerator: sklar-dist\nRoot-Is-Purelib: false\n"
	for _, platform := range platforms {
		about += "Tag: py3-none-" + platform + "\n"
	}
	files[info+"METADATA"] = &fstest.MapFile{Data: []byte(metadata)}
	files[info+"WHEEL"] = &fstest.MapFile{Data: []byte(about)}
	files[info+"entry_points.txt"] = &fstest.MapFile{Data: []byte("[console_scripts]\nsklar = sklar.__main__:main\n")}
	var record bytes.Buffer
	_ = eachFile(files, func(name string, _ fs.FileMode, contents []byte) error { // Files in memory give no error.
		sum := sha256.Sum256(contents)
		fmt.Fprintf(&record, "%s,sha256=%s,%d\n", name, base64.RawURLEncoding.EncodeToString(sum[:]), len(contents))
		return nil
	})
	files[info+"RECORD"] = &fstest.MapFile{Data: fmt.Appendf(record.Bytes(), "%sRECORD,,\n", info)}
	contents, err := zipped(files)
	return archive{stem + "-py3-none-" + strings.Join(platforms, ".") + ".whl", contents}, err
}

// wheelMetadata reads pyproject.toml, where the keys that it needs each take one line and are spelt as JSON would be.
func wheelMetadata(project fs.FS) (string, error) {
	text, err := fs.ReadFile(project, "pyproject.toml")
	if err != nil {
		return "", err
	}
	read := func(key string, into any) error {
		_, rest, _ := bytes.Cut(text, []byte("\n"+key+" = "))
		if err := json.NewDecoder(bytes.NewReader(rest)).Decode(into); err != nil {
			return fmt.Errorf("%s of pyproject.toml: %w", key, err)
		}
		return nil
	}
	var version, summary, python string
	var needs []string
	err = errors.Join(read("version", &version), read("description", &summary), read("requires-python", &python), read("dependencies", &needs))
	if version != release.Version {
		err = errors.Join(err, fmt.Errorf("pyproject.toml has the version %q, and the release is %s", version, release.Version))
	}
	metadata := fmt.Sprintf("Metadata-Version: 2.1\nName: sklar\nVersion: %s\nSummary: %s\nLicense: MIT\nRequires-Python: %s\n", version, summary, python)
	for _, need := range needs {
		metadata += "Requires-Dist: " + need + "\n"
	}
	return metadata, err
}

// rPackage packs the source of the R package, which is the same for every target.
func rPackage(source fs.FS) (archive, error) {
	files := fstest.MapFS{}
	err := copyMatching(files, "sklar", source, "DESCRIPTION", "LICENSE", "NAMESPACE", "R/*.R", "man/*.Rd", "src/*.[ch]", "tests/*.R", "inst/tinytest/*.R")
	if err != nil {
		return archive{}, err
	}
	description := files["sklar/DESCRIPTION"]
	description.Data = fmt.Appendf(description.Data, "Packaged: %s UTC; dist\n", stamp.Format(time.DateTime)) // as R CMD build would
	if !bytes.Contains(description.Data, []byte("\nVersion: "+release.Version+"\n")) {
		return archive{}, fmt.Errorf("the R package's DESCRIPTION does not have the version %s", release.Version)
	}
	contents, err := tarred(files)
	return archive{"sklar_" + release.Version + ".tar.gz", contents}, err
}
