// Package policyfile reads exported policies: Graph's pages, an array, or a folder with a file for each.
// It also takes the names, locations and strengths that come with them.
package policyfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"terraform-provider-entra/internal/exportfile"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
)

// Export is what the files hold.
type Export struct {
	// Policies have made-up ids.
	Policies  []*policy.Policy
	Referents referent.Directory
	// Names are by id, and have each placeholder under the id that was made up for it.
	Names      map[string]string
	PassedOver []PassedOver
	// Warnings say why policies may be missing, or misread.
	Warnings []finding.Finding
	Notes    []string
	// Caveat is a note that no reader should miss, or "".
	Caveat string
}

// PassedOver is a file or a folder from which no policy was taken.
type PassedOver struct {
	// Name is within the folder that was read.
	Name string
	Why  Reason
}

// Reason ends a sentence such as "It was passed over, as it ...".
type Reason string

// The reasons.
const (
	IsHidden     Reason = "is hidden"
	IsNotJSON    Reason = "is no .json file"
	IsLinked     Reason = "is a link to a folder"
	IsTerraforms Reason = "is a plan or a state of Terraform's"
	HasNoPolicy  Reason = "holds no policy"
	HasOnlyNames Reason = "holds no policy, but gave names, locations or strengths"
	IsDamaged    Reason = "cannot be read"
)

// mostBytes of one file are many times what a tenant's 240 policies take in the wordiest export.
const mostBytes = 64 << 20

var limits = exportfile.Limits{FileBytes: 1 << 30, RecordBytes: 1 << 30}

// Read takes the text of one file, in UTF-8.
func Read(name string, text io.Reader) (*Export, error) {
	found, err := readFile(name, text)
	if err != nil {
		return nil, err
	}

	c := newCollection()
	c.add(found)
	return c.export()
}

// ReadFolder reads each .json file in the folder and below it, and names the others.
func ReadFolder(ctx context.Context, folder string) (*Export, error) {
	c := newCollection()
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		isHidden := name != "." && strings.HasPrefix(path.Base(name), ".")
		switch {
		case err != nil && name == ".":
			return err
		case err != nil:
			c.passOverDamaged(name, err)
		case isHidden && entry.IsDir():
			c.passOver(name+"/", IsHidden)
			return fs.SkipDir
		case isHidden:
			c.passOver(name, IsHidden)
		case !entry.IsDir():
			c.addFile(ctx, filepath.Join(folder, name), name)
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	return c.export()
}

func (c *collection) addFile(ctx context.Context, location, name string) {
	extension := path.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
	isJSON := slices.Contains([]string{".json", ".jsonl", ".ndjson"}, extension)

	switch info, err := os.Stat(location); {
	case err == nil && info.IsDir():
		c.passOver(name, IsLinked)
	case !isJSON, err == nil && !info.Mode().IsRegular():
		c.passOver(name, IsNotJSON)
	default:
		c.addJSONFile(ctx, location, name)
	}
}

var errIsTerraforms = errors.New("it is Terraform's")

func (c *collection) addJSONFile(ctx context.Context, location, name string) {
	var found *contents
	notes, err := exportfile.Read(ctx, location, limits, func(f *exportfile.File) (err error) {
		if IsTerraformFile(f.Text) {
			return errIsTerraforms
		}
		found, err = readFile(name, f.Text)
		return err
	})

	switch {
	case errors.Is(err, errIsTerraforms):
		c.passOver(name, IsTerraforms)
		return
	case err != nil:
		c.passOverDamaged(name, err)
		return
	case found.policies == nil && found.others == nil:
		c.passOver(name, HasNoPolicy)
	case found.policies == nil:
		c.passOver(name, HasOnlyNames)
	}

	c.add(found)
	for _, note := range notes {
		c.Notes = append(c.Notes, fmt.Sprintf("%s: %s", name, note))
	}
}
