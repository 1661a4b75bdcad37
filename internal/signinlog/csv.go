package signinlog

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"terraform-provider-entra/internal/exportfile"
	"terraform-provider-entra/internal/prose"
)

var errNoUserColumn = errors.New(`it is neither JSON nor a CSV file whose header has a "User ID" column. Export the sign-ins with all their columns, in English, or as JSON`)

// readCSV also takes a file of workload identities' sign-ins, whose rows the builder leaves out.
func readCSV(f *exportfile.File, p *pipeline) (shape shapes, err error) {
	table, err := f.Table("userid", "serviceprincipalid", "managedidentityid")
	if errors.Is(err, exportfile.ErrNoHeader) {
		return 0, errNoUserColumn
	}
	if err != nil {
		return 0, err
	}
	columns := make([]field, len(table.Keys))
	for i, key := range table.Keys {
		columns[i] = fieldOf(key)
		shape |= shapeOf(key)
		if other := slices.Index(table.Keys, key); other < i && columns[i] < fields {
			return 0, fmt.Errorf("columns %d and %d of its header are both %s; remove one", other+1, i+1, prose.Quote(table.Header[i]))
		}
	}
	return shape, readRows(table, columns, p)
}

func readRows(table *exportfile.Table, columns []field, p *pipeline) error {
	for {
		cells, err := table.Next()
		if errors.As(err, new(exportfile.UnfinishedRow)) {
			if _, after := table.Next(); errors.Is(after, io.EOF) {
				return errCut
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		r := p.next()
		r.isRow = true
		for i, cell := range cells {
			if f := columns[i]; f < fields && len(r.values[f]) == 0 {
				r.set(f, []byte(strings.TrimSpace(cell)))
			}
		}
		if err := p.send(); err != nil {
			return err
		}
	}
}
