package provider

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/attr"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// keyReader reads the value of one key of a sign-in or a requirement. The value is known, and not null.
type keyReader func(attr.Value) error

// placedError is a fault within one key or element of a value.
type placedError struct {
	error
	step string
}

func (e placedError) Unwrap() error { return e.error }

// at notes where an error is, and leaves its text as it is. under also puts the key before the text.
func at(step string, err error) error { return placedError{error: err, step: step} }

func under(key string, err error) error {
	return at(key, fmt.Errorf("%s: %w", prose.Shorten(key, 40), err))
}

// PathOf returns the keys and indexes that lead to the fault in a value, as far as they are known.
func PathOf(err error) []string {
	placed, ok := errors.AsType[placedError](err)
	if !ok {
		return nil
	}
	return append([]string{placed.step}, PathOf(placed.error)...)
}

func oneText(value attr.Value) (string, error) {
	values, isList, err := texts(value)
	if err != nil || isList {
		return "", errors.New("it takes one string")
	}
	return values[0], nil
}

// oneBool accepts text too, which is what a map makes of a bool.
func oneBool(into **bool) keyReader {
	return func(value attr.Value) error {
		text, _ := oneText(value)
		isTrue := strings.EqualFold(text, "true")
		if !isTrue && !strings.EqualFold(text, "false") {
			return errors.New("it takes true or false")
		}
		*into = &isTrue
		return nil
	}
}

// readWord accepts any letter case.
func readWord(text string, words []string) (string, error) {
	i := slices.IndexFunc(words, func(word string) bool { return strings.EqualFold(word, text) })
	if i < 0 && strings.EqualFold(text, "all") {
		return "", fmt.Errorf("%s is not one of its values. Write %s, or leave the key out", prose.Quote(text), prose.JoinWords(words, "or"))
	}
	if i < 0 {
		return "", fmt.Errorf("%s is not one of its values. The nearest is %s. Write %s", prose.Quote(text), prose.Nearest(text, words), prose.JoinWords(words, "or"))
	}
	return words[i], nil
}

// oneWord reads "none" as the default.
func oneWord(into *string, words []string) keyReader {
	return func(value attr.Value) error {
		text, err := oneText(value)
		if err != nil {
			return err
		}

		word, err := readWord(text, words)
		if word != "none" {
			*into = word
		}
		return err
	}
}

// many leaves an empty list empty, and not nil.
func many(into *[]string, read func(text string) (string, error)) keyReader {
	return func(value attr.Value) error {
		values, isList, err := texts(value)
		if err != nil || !isList {
			return errors.New("it takes a list of strings, none of them null; put a single value in brackets")
		}

		*into = make([]string, len(values))
		for i, text := range values {
			(*into)[i], err = read(text)
			if err != nil {
				return at(strconv.Itoa(i), err)
			}
		}
		return nil
	}
}

func manyWords(into *[]string, words []string) keyReader {
	return many(into, func(text string) (string, error) { return readWord(text, words) })
}

// adviser says what to write in place of a name.
type adviser func(name string) string

func advice(text string) adviser { return func(string) string { return text } }

func readID(text string, advise adviser) (string, error) {
	if !policy.IsID(text) {
		return "", fmt.Errorf("%s is not a GUID. %s", prose.Quote(text), advise(text))
	}
	return strings.ToLower(policy.BareID(text)), nil
}

func oneID(into *string, advise adviser) keyReader {
	return func(value attr.Value) error {
		text, err := oneText(value)
		if err == nil {
			*into, err = readID(text, advise)
		}
		return err
	}
}

func manyIDs(into *[]string, advise adviser) keyReader {
	return many(into, func(text string) (string, error) { return readID(text, advise) })
}
