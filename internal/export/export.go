// Package export writes a tenant's devices or sign-ins to a private file that appears only when it is whole.
package export

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/prose"
)

// Job is one export.
type Job struct {
	Client   *graph.Client
	Name     string
	Now      time.Time
	Progress *Progress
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

// claim keeps a second export to the same name out, until release is called.
func (j Job) claim() (release func(), err error) {
	// The rename must not replace a device such as /dev/stdout.
	if info, err := os.Stat(j.Name); j.Name == "-" || err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file; give the name of one, such as export.json", prose.Printable(j.Name))
	}
	lock := flock.New(j.hidden(".lock"))
	held, err := lock.TryLock()
	if err != nil {
		return nil, j.cannotWrite(err)
	}
	if !held {
		return nil, fmt.Errorf("another export is writing %s; wait for it, or give another name", prose.Printable(j.Name))
	}
	return func() { _, _ = os.Remove(lock.Path()), lock.Close() }, nil // a file that stays locks nothing
}

// start replaces whatever an earlier attempt has left.
func (j Job) start() (*os.File, error) {
	_, _ = os.Remove(j.hidden(".progress")), os.Remove(j.hidden(".partial")) // creating it says if that mattered
	return os.OpenFile(j.hidden(".partial"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, private)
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
