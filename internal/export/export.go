// Package export writes a tenant's devices or sign-ins to a private file that appears only when it is whole.
package export

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/prose"
)

// Job is one export.
type Job struct {
	Client *graph.Client
	Name   string
	Now    time.Time
	// Progress is told how far the export has got.
	Progress func(status string)
}

// header starts an export. The readers know its first two names.
type header struct {
	Tenant string    `json:"exportedFromTenant"`
	At     time.Time `json:"exportedAt"`
}

const private = 0o600

// hidden names a file beside the export, which a reader of the whole folder passes over.
func (j Job) hidden(suffix string) string {
	return filepath.Join(filepath.Dir(j.Name), "."+filepath.Base(j.Name)+suffix)
}

// checkName fails early, and keeps the rename from replacing a device such as /dev/stdout.
func (j Job) checkName() error {
	if info, err := os.Stat(j.Name); j.Name == "-" || err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file; give the name of one, such as export.json", prose.Printable(j.Name))
	}
	return nil
}

func (j Job) cannotWrite(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write %s: %w", prose.Printable(j.Name), pathError.Err)
	}
	return err
}

// publish closes the file and gives it the export's name.
func (j Job) publish(file *os.File) error {
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), j.Name)
}
