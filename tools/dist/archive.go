package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"path"
	"time"
)

// stamp is the time of every file, so that an archive depends on its contents alone.
var stamp = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// eachFile goes through the files in order of their names.
func eachFile(files fs.FS, add func(name string, mode fs.FileMode, contents []byte) error) error {
	return fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		contents, err := fs.ReadFile(files, name)
		if err != nil {
			return err
		}
		if base := path.Base(name); base == "sklar" || base == "sklar.exe" {
			return add(name, 0o755, contents)
		}
		return add(name, 0o644, contents)
	})
}

func tarred(files fs.FS) ([]byte, error) {
	var packed bytes.Buffer
	compressor := gzip.NewWriter(&packed)
	w := tar.NewWriter(compressor)
	err := eachFile(files, func(name string, mode fs.FileMode, contents []byte) error {
		err := w.WriteHeader(&tar.Header{Name: name, Mode: int64(mode), Size: int64(len(contents)), ModTime: stamp})
		if err == nil {
			_, err = w.Write(contents)
		}
		return err
	})
	err = errors.Join(err, w.Close(), compressor.Close())
	return packed.Bytes(), err
}

func zipped(files fs.FS) ([]byte, error) {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	err := eachFile(files, func(name string, mode fs.FileMode, contents []byte) error {
		header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: stamp}
		header.SetMode(mode)
		file, err := w.CreateHeader(header)
		if err == nil {
			_, err = file.Write(contents)
		}
		return err
	})
	err = errors.Join(err, w.Close())
	return packed.Bytes(), err
}
