//go:build !linux

package serve

import "os"

func widen(*os.File) {}
