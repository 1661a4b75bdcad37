package inventory

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"terraform-provider-entra/internal/prose"

	"github.com/go-json-experiment/json/jsontext"
)

// member says what a name in a JSON object stands for: a field, or one of these.
type member = field

const (
	memberOther member = fieldCount + iota
	memberExtensions
	memberAdditional
	memberValue
	memberNextLink
	memberCount
	memberError
	memberEntraID
	memberTenant
	memberTime
)

var structuralMembers = map[string]member{
	"extensionattributes":  memberExtensions,
	"additionalproperties": memberAdditional, // PowerShell keeps extension attributes there
	"value":                memberValue,
	"odatanextlink":        memberNextLink,
	"odatacount":           memberCount,
	"error":                memberError,
	"exportedfromtenant":   memberTenant,
	"exportedat":           memberTime,
}

func otherMember(key string) member {
	if alias, ok := fieldAliases[key]; ok {
		return alias
	}
	if slices.Contains(entraIDColumns, key) {
		return memberEntraID
	}
	return max(structuralMembers[key], memberOther)
}

// jsonState is what the JSON reader carries from page to page.
type jsonState struct {
	members  map[string]member // by name as written, quotes included
	nextLink bool              // the latest page points to another
	promised int               // the first @odata.count
	// A field that fills one page and is absent from another was not selected there.
	fillsAPage, missesAPage fieldSet
	absent                  [fieldCount]int // records without the name
}

// presence tracks which fields the records of one page have.
type presence struct{ some, all fieldSet }

type jsonReader struct {
	*Builder
	decoder          *jsontext.Decoder
	scratch, earlier []byte
	seen             fieldSet // in the current record
	hasEntraID       bool     // likewise
	onRecord         func()
}

// maxNesting allows for an array of pages that PowerShell wrapped once more.
const maxNesting = 8

// AddPage reads one page of Graph's device listing.
func (b *Builder) AddPage(page []byte) error { return b.readJSON(bytes.NewBuffer(page), func() {}) }

func (b *Builder) readJSON(in io.Reader, onRecord func()) error {
	b.position = func() string { return "record " + strconv.Itoa(b.records+1) }
	if b.json.members == nil {
		b.json.members = map[string]member{}
	}
	r := jsonReader{Builder: b, onRecord: onRecord}
	// Repeated names are caught in field; the decoder's own check is slow.
	r.decoder = jsontext.NewDecoder(in, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	for {
		err := r.item(&presence{})
		var syntax *jsontext.SyntacticError
		switch {
		case err == nil:
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return fmt.Errorf("the JSON stops in the middle, after record %d; it was cut short, so export it again", b.records)
		case errors.As(err, &syntax):
			return fmt.Errorf("it is not valid JSON at byte %d, after record %d: %w", syntax.ByteOffset, b.records, syntax.Err)
		default:
			return err
		}
	}
}

// item reads a device, a page, or an array of either.
func (r *jsonReader) item(page *presence) error {
	token, err := r.decoder.ReadToken()
	switch {
	case err != nil:
		return err
	case r.decoder.StackDepth() > maxNesting:
		return errors.New("its JSON is nested more deeply than any device export")
	case token.Kind() == '{':
		return r.object(page)
	case token.Kind() != '[':
		return fmt.Errorf("after record %d it has %s where a device belongs. With PowerShell, use ConvertTo-Json -Depth 5",
			r.records, prose.Shorten(token.String(), 40))
	}
	return r.until(']', func() error { return r.item(page) })
}

func (r *jsonReader) until(end jsontext.Kind, each func() error) error {
	for r.decoder.PeekKind() != end {
		if err := each(); err != nil {
			return err
		}
	}
	_, err := r.decoder.ReadToken()
	return err
}

func (r *jsonReader) eachMember(read func(member) error) error {
	return r.until('}', func() error {
		name, err := r.decoder.ReadValue()
		if err != nil {
			return err
		}
		m, ok := r.json.members[string(name)]
		if !ok {
			key := prose.Squash(string(r.text(name)))
			m, ok = fieldsByName[key]
			if !ok {
				m = otherMember(key)
			}
			if len(r.json.members) < maxShared {
				r.json.members[string(name)] = m
			}
		}
		return read(m)
	})
}

// object reads the members of a page or a device; which it is shows only at the end.
func (r *jsonReader) object(outer *presence) error {
	var isPage, nextLink, isError bool
	page := presence{all: allFields}
	err := r.eachMember(func(m member) error {
		switch m {
		case memberValue:
			if r.seen != 0 {
				return r.decoder.SkipValue()
			}
			isPage = true
			return r.item(&page)
		case memberNextLink:
			link, err := r.decoder.ReadValue()
			nextLink = len(r.text(link)) > 0
			return err
		case memberTenant:
			id, err := r.decoder.ReadValue()
			r.fleet.TenantID = string(r.text(id))
			return err
		case memberTime:
			text, err := r.decoder.ReadValue()
			if saved, invalid := time.Parse(time.RFC3339, string(r.text(text))); invalid == nil {
				r.fleet.Saved = saved
			}
			return err
		case memberCount:
			count, err := r.decoder.ReadValue()
			if r.json.promised == 0 {
				r.json.promised, _ = strconv.Atoi(string(count))
			}
			return err
		default:
			isError = isError || m == memberError
			return r.property(m)
		}
	})
	switch {
	case err != nil:
		return err
	case isPage && r.seen == 0:
		r.record[objectID] = r.record[objectID][:0]
		r.json.nextLink = nextLink
		if page.some != 0 {
			r.json.fillsAPage |= page.all
			r.json.missesAPage |= allFields &^ page.some
		}
		return nil
	case isPage:
		return fmt.Errorf("after record %d it has an object that is both a page and a device", r.records)
	case isError && r.seen == 0:
		return fmt.Errorf("after record %d it holds an error from Graph instead of devices; export it again", r.records)
	case r.seen == 0 && r.decoder.StackDepth() == 0:
		return fmt.Errorf(`after record %d it has an object that is neither a page ({"value": [...]}) nor a device`, r.records)
	}
	outer.some, outer.all = outer.some|r.seen, outer.all&r.seen
	for f := range fieldCount {
		if !r.seen.has(f) {
			r.json.absent[f]++
		}
	}
	r.present, r.seen = r.present|r.seen, 0
	r.hasEntraID = false
	r.onRecord()
	return r.commit()
}

// checkPages judges a file's pages as a whole.
func (b *Builder) checkPages() error {
	if b.json.nextLink {
		return fmt.Errorf("it is incomplete: its last page still has @odata.nextLink, so the %d devices in it are not the whole fleet. "+
			"Follow the link until a page has none", b.Len())
	}
	if b.records < b.json.promised {
		b.fleet.Partial = fmt.Sprintf("The export announces %d devices (@odata.count) but holds %d; a page may be missing.", b.json.promised, b.records)
	}
	var sparse []string
	for f := range fieldCount {
		switch {
		case (b.json.fillsAPage & b.json.missesAPage).has(f):
			b.lose(f, "only some of the export's pages have it; give every page the same $select")
		case b.present.has(f) && b.json.absent[f] > 0 && f != deviceID && f < accountEnabled && !extensionFields.has(f):
			sparse = append(sparse, fmt.Sprintf("%s (%d)", f, b.json.absent[f]))
		}
	}
	if sparse != nil {
		b.fleet.Notes = append(b.fleet.Notes, "Some records leave out a property that others have, which is read as null: "+strings.Join(sparse, ", ")+".")
	}
	return nil
}
