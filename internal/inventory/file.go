package inventory

import (
	"context"
	"errors"
	"fmt"

	"terraform-provider-entra/internal/exportfile"
)

// ReadFile reads an export, telling its format from its content.
func ReadFile(ctx context.Context, name string) (*Fleet, error) {
	fleet, err := readFile(ctx, name, exportfile.DefaultLimits, maxRecords)
	if err != nil {
		return nil, exportfile.CannotRead(name, err)
	}
	return fleet, nil
}

func readFile(ctx context.Context, name string, limit exportfile.Limits, mostRecords int) (*Fleet, error) {
	b := NewBuilder(name)
	b.limit = mostRecords
	notes, err := exportfile.Read(ctx, name, limit, func(f *exportfile.File) error {
		b.fleet.Saved = f.Saved
		if !f.IsJSON {
			return b.readCSV(f)
		}
		if err := b.readJSON(f.Text, f.NextRecord); err != nil {
			return err
		}
		return b.checkPages()
	})
	if errors.Is(err, exportfile.ErrEmpty) {
		return nil, fmt.Errorf(`%w. An export of no devices is {"value": []}`, err)
	}
	if err != nil {
		return nil, err
	}

	b.fleet.Notes = append(b.fleet.Notes, notes...)
	if b.records == 0 {
		b.fleet.Notes = append(b.fleet.Notes, "The export holds no devices.")
	}
	return b.Finish()
}
