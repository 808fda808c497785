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
	// roundedNumber is all that is left of a long number after that.
	roundedNumber = regexp.MustCompile(`^\d(?:[.,]\d+)?E\+\d\d$`)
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

// freeText reads a cell that holds a name or a note.
func (c cell) freeText() string {
	if original, ok := strings.CutPrefix(c.text, "'"); ok && needsApostrophe(original) {
		return original
	}
	text := trim(c.text)
	switch {
	case isNull(text):
		return ""
	case roundedNumber.MatchString(text):
		return trim(c.stored)
	}
	return text
}
