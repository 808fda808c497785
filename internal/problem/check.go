package problem

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// CheckRange refuses a number outside [low, high].
func CheckRange(field string, value, low, high int) error {
	if value < low || value > high {
		return Field(field, "must be from %d to %d, not %d", low, high, value)
	}
	return nil
}

// CheckLine refuses text that is too long or holds any control character.
func CheckLine(field, text string, maxChars int) error {
	return checkText(field, text, maxChars, unicode.IsControl)
}

// CheckText is CheckLine, but allows tabs and line breaks.
func CheckText(field, text string, maxChars int) error {
	return checkText(field, text, maxChars, func(r rune) bool {
		return unicode.IsControl(r) && r != '\n' && r != '\r' && r != '\t'
	})
}

func checkText(field, text string, maxChars int, banned func(rune) bool) error {
	switch {
	case !utf8.ValidString(text):
		return Field(field, "must be UTF-8")
	case strings.ContainsFunc(text, banned):
		return Field(field, "must not hold a control character such as NUL")
	case utf8.RuneCountInString(text) > maxChars:
		return Field(field, "must be at most %d characters", maxChars)
	}
	return nil
}

// First returns the first error that is not nil.
func First(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
