package signinlog

import (
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"
)

// maxNesting allows for an array of pages that PowerShell wrapped once more.
const maxNesting = 8

// errCut means that the text stops in the middle of a record.
var errCut = errors.New("it is cut short")

// jsonReader finds the records in any nesting of pages, envelopes and arrays.
type jsonReader struct {
	*members
	*pipeline
	onRecord func()
	// hasPages is true if it has met a page, and goesOn if the latest has a link to another.
	hasPages, goesOn bool
	tenantID         string
}

func (r *jsonReader) read() error {
	for {
		err := r.item()
		syntax, isSyntax := errors.AsType[*jsontext.SyntacticError](err)
		switch {
		case err == nil:
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return errCut
		case isSyntax:
			return fmt.Errorf("it is not valid JSON at byte %d, after record %d: %w", syntax.ByteOffset, r.sent, syntax.Err)
		default:
			return err
		}
	}
}

func (r *jsonReader) item() error {
	token, err := r.decoder.ReadToken()
	switch {
	case err != nil:
		return err
	case r.decoder.StackDepth() > maxNesting:
		return errors.New("its JSON is nested more deeply than any sign-in log")
	case token.Kind() == '{':
		return r.object()
	case token.Kind() == '[':
		return r.until(']', r.item)
	}
	return fmt.Errorf("after record %d it has a single value where a sign-in belongs. %s", r.sent, powerShellDepth)
}

const powerShellDepth = "With PowerShell, use ConvertTo-Json -Depth 5"

// object reads a record or a wrapper; which it is shows only at the end.
func (r *jsonReader) object() error {
	var wraps, isPage, goesOn, isError bool
	err := r.each(func(f field) error {
		isList := r.decoder.PeekKind() == '['
		switch {
		case (f == wrapsPage || f == wrapsRecords) && isList:
			wraps, isPage = true, f == wrapsPage
			r.next().reset()
			return r.item()
		case f == wrapsTables && isList:
			wraps = true
			return r.tables()
		case f == exportedFrom:
			id, err := r.decoder.ReadValue()
			r.tenantID = string(r.text(id))
			return err
		case f == nextLink:
			link, err := r.decoder.ReadValue()
			goesOn = len(r.text(link)) > 0
			return err
		}
		isError = isError || f == graphError && r.decoder.PeekKind() == '{'
		return r.into(r.next(), f)
	})
	switch {
	case err != nil:
		return err
	case isError:
		return fmt.Errorf("after record %d it holds an error from the service, so sign-ins are missing; export it again", r.sent)
	case !wraps:
		r.onRecord()
		return r.send()
	case isPage:
		r.hasPages, r.goesOn = true, goesOn
	}
	r.next().reset()
	return nil
}

// tables reads an answer of the Log Analytics query API, in which a row is a list of values.
func (r *jsonReader) tables() error {
	var columns []field
	column := func(key string) error {
		value, err := r.decoder.ReadValue()
		if key == "name" || key == "columnname" {
			columns = append(columns, r.fieldNamed(r.text(value)))
		}
		return err
	}
	row := func() error {
		rest := columns
		err := r.list(func() error {
			if len(rest) == 0 {
				return fmt.Errorf("row %d of its table has more values than there are columns before it", r.sent+1)
			}
			f := rest[0]
			rest = rest[1:]
			return r.into(r.next(), f)
		})
		if err != nil {
			return err
		}
		r.onRecord()
		return r.send()
	}

	return r.list(func() error {
		columns = nil
		return r.named(func(key string) error {
			switch key {
			case "columns":
				return r.list(func() error { return r.named(column) })
			case "rows":
				return r.list(row)
			}
			return r.decoder.SkipValue()
		})
	})
}
