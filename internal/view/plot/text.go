package plot

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// How much of a user's text is shown.
const (
	mostNameChars  = 80
	mostTitleChars = 300
	mostTextChars  = 2000
)

// Clipped cuts the middle out of a very long name.
func Clipped(name string) string { return ClippedTo(name, mostNameChars) }

// ClippedTo cuts the middle out of a text of more than most characters, in a time that does not grow with the text.
func ClippedTo(text string, most int) string {
	if len(text) <= most || len(text) <= utf8.UTFMax*most && utf8.RuneCountInString(text) <= most {
		return text
	}
	reach := min(len(text), utf8.UTFMax*most)
	head, tail := []rune(text[:reach]), []rune(text[len(text)-reach:])
	return string(head[:most/2]) + "…" + string(tail[len(tail)-(most-1)/2:])
}

// JoinNotes runs sentences together, skipping empty ones.
func JoinNotes(notes ...string) string {
	return strings.Join(strings.Fields(strings.Join(notes, " ")), " ")
}

// Printable turns line ends and tabs into spaces, replaces what XML forbids, and bounds the length.
func Printable(text string) string {
	return strings.Map(func(char rune) rune {
		switch {
		case char != '\u00a0' && char != '\u2007' && unicode.IsSpace(char):
			return ' '
		case unicode.IsControl(char), char == 0xfffe, char == 0xffff:
			return unicode.ReplacementChar
		}
		return char
	}, norm.NFC.String(ClippedTo(text, mostTextChars)))
}

// Grouped writes a count with its thousands set apart.
func Grouped[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count is Grouped with a noun that takes an s in the plural.
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Grouped(n) + " " + noun
}

// Fixed writes a number with so many decimals and a true minus sign, which it drops from a zero.
func Fixed(x float64, decimals int) string {
	text := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return strings.Replace(text, "-", "−", 1)
}

// Short writes a number to so many significant digits, or to the nearest unit if it has more and is below a million.
func Short(x float64, digits int) string {
	if size := math.Abs(x); size == 0 || size >= math.Pow10(digits)-0.5 && size < 1e6 {
		return Fixed(x, 0)
	}
	return typeset.Replace(strconv.FormatFloat(x, 'g', digits, 64))
}

var (
	typeset = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−")
	// A hyphen is a minus sign at the start of a number, and of its exponent.
	hyphenAsMinus = regexp.MustCompile(`(^|[ (\[]|\b[\d.]+e)-(\d|[Ii]nf\b)`)
)

// WithMinusSigns sets the numbers in a sentence that was written for a terminal as figures and tables set theirs.
func WithMinusSigns(text string) string { return hyphenAsMinus.ReplaceAllString(text, "${1}−${2}") }

// Level writes a level to three digits, and more where it is so near 1 that they would not tell how near.
func Level(x float64) string {
	if x > 0.99 && x < 1 {
		return Short(x, 2+int(-math.Log10(1-x)+0.999))
	}
	return Short(x, 3)
}

// Listed joins the first few names and the last.
func Listed(names []string) string {
	if len(names) > 8 {
		names = slices.Concat(names[:6], []string{"…", names[len(names)-1]})
	}
	return joinNames(names)
}

func joinNames(names []string) string {
	clipped := make([]string, len(names))
	for i, name := range names {
		clipped[i] = Printable(Clipped(name))
	}
	return strings.Join(clipped, ", ")
}
