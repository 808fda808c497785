package importer

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

// plain prepares a date, time or number for parsing: lower case, ASCII digits and
// dashes, single spaces, and nothing invisible. It returns "" for a placeholder.
func plain(text string) string {
	text = strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r):
			return -1
		case unicode.Is(unicode.Pd, r):
			return '-'
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(text))
	text = strings.TrimPrefix(strings.Join(strings.Fields(text), " "), "'")
	switch text {
	case "-", "--", "na", "nan", "nat", "none", "tbd", "tba", "tbc", "any", "anytime", "any time", "flexible":
		return ""
	}
	if isNull(text) {
		return ""
	}
	return text
}

// isNull knows what databases and people write for no value. Read as a patient, it
// would make all such rows one person's.
func isNull(text string) bool {
	switch strings.ToLower(text) {
	case "null", "(null)", `\n`, "n/a", "#n/a":
		return true
	}
	return false
}

var (
	// Spreadsheets run what opens with one of these, in ASCII or full width.
	formulaLike = regexp.MustCompile(`^[=+\-@＝＋－＠]`)
	// Excel drops leading zeros, rounds long numbers, and takes 3-4 for a date.
	numberLike = regexp.MustCompile(`^(?:0\d+|\d{12,}|\d+(?:[-/:.,]\d+)+|[\d.,]+[eE][+-]?\d+)$`)

	scientific = regexp.MustCompile(`^(\d)(?:[.,](\d+))?E\+(\d\d)$`)
	pointZero  = regexp.MustCompile(`^(\d+)\.0+$`)
	grouped    = regexp.MustCompile(`^\d{1,3}(?:,\d{3})+$`)
)

// Inert returns text for a CSV cell that a spreadsheet neither runs nor alters, and
// that Read gives back as it was. Where needed, it puts an apostrophe in front.
func Inert(text string) string {
	if needsApostrophe(text) {
		return "'" + text
	}
	return text
}

func needsApostrophe(text string) bool {
	bare := strings.TrimLeft(text, "'")
	return bare != trim(bare) || isNull(bare) || formulaLike.MatchString(bare) || numberLike.MatchString(bare)
}

// literal returns the text that Inert was given, if the cell has its apostrophe.
func (c cell) literal() (string, bool) {
	original, ok := strings.CutPrefix(c.text, "'")
	return original, ok && needsApostrophe(original)
}

// freeText reads a cell that holds a name or a note.
func (c cell) freeText() string {
	if original, ok := c.literal(); ok {
		return original
	}
	if text := trim(c.text); !isNull(text) {
		return text
	}
	return ""
}

var lineBreaks = strings.NewReplacer("\n", " ", "\r", " ", "\t", " ")

// patient reads a reference, which may have passed through a program that took it for
// a number. It reports false if digits were lost that way, which can make two patients one.
func (c cell) patient() (string, bool) {
	if original, ok := c.literal(); ok {
		return original, true
	}
	text := c.freeText()
	if scientific.MatchString(text) || grouped.MatchString(text) {
		text = trim(c.stored)
	}
	if m := scientific.FindStringSubmatch(text); m != nil {
		return m[1] + m[2], len(m[2]) == number(m[3])
	}
	return lineBreaks.Replace(pointZero.ReplaceAllString(text, "$1")), true
}
