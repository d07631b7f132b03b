//go:build study

package fit

import "testing"

func TestStudySpecialCases(t *testing.T) { checkSpecialCases(t, 84) }
