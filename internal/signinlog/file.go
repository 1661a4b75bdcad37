package signinlog

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"terraform-provider-entra/internal/exportfile"
	"terraform-provider-entra/internal/prose"
)

// Read reads an export, or every file in a folder and below, telling each format from its content.
func Read(ctx context.Context, name string) (*Log, error) {
	files, err := filesIn(name)
	if err != nil {
		return nil, exportfile.CannotRead(name, err)
	}
	b := NewBuilder(name)
	var endings []fileEnding
	for _, file := range files {
		ending, err := b.readFile(ctx, file)
		if err != nil {
			return nil, exportfile.CannotRead(file, err)
		}
		endings = append(endings, ending)
	}

	for _, e := range endings {
		if e.tenantID != "" && !slices.Contains(b.log.TenantIDs, e.tenantID) {
			b.log.TenantIDs = append(b.log.TenantIDs, e.tenantID)
		}
		// Pages come newest first, so a listing ends in a page that starts no later than this one ends.
		continues := func(other fileEnding) bool {
			return other.hasPages && !other.goesOn && other.last != 0 && other.last <= e.first
		}
		if e.goesOn && !slices.ContainsFunc(endings, continues) {
			b.markPartial("The last page in " + prose.Printable(e.name) + " has @odata.nextLink, so older sign-ins are missing.")
		}
	}
	return b.Finish(), nil
}

// filesIn leaves out what a file manager adds, and the details of authentication that the portal offers beside its CSV.
func filesIn(name string) (files []string, err error) {
	if info, err := os.Stat(name); err != nil || !info.IsDir() {
		return []string{name}, err
	}
	// The separator makes the walk follow a link to a folder.
	root := name + string(filepath.Separator)
	err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == root {
			return err
		}
		hidden := strings.HasPrefix(entry.Name(), ".") || slices.Contains([]string{"thumbs.db", "desktop.ini"}, strings.ToLower(entry.Name())) ||
			strings.Contains(entry.Name(), "_AuthDetails")
		if hidden && entry.IsDir() {
			return fs.SkipDir
		}
		if !hidden && !entry.IsDir() {
			files = append(files, path)
		}
		return nil
	})
	if err == nil && files == nil {
		err = errors.New("the folder holds no files")
	}
	return files, err
}

// fileEnding says whether a file's listing goes on in another.
type fileEnding struct {
	name, tenantID   string
	hasPages, goesOn bool
	period
}

// exportCaps are the numbers of records at which the portal, and Log Analytics' page and API, stop.
var exportCaps = []int{250_000, 30_000, 500_000}

func (b *Builder) readFile(ctx context.Context, name string) (fileEnding, error) {
	ending := fileEnding{name: name}
	b.startFile()
	p := startPipeline(b.add)
	notes, err := exportfile.Read(ctx, name, exportfile.DefaultLimits, func(f *exportfile.File) error {
		if !f.IsJSON {
			return readCSV(f, p)
		}
		r := jsonReader{members: newMembers(f.Text), pipeline: p, onRecord: f.NextRecord}
		err := r.read()
		ending.hasPages, ending.goesOn = r.hasPages, r.goesOn
		ending.tenantID = r.tenantID
		return err
	})
	if failure := p.finish(); failure != nil {
		return ending, failure
	}

	switch shown := prose.Printable(name); {
	case errors.Is(err, errCut) || errors.Is(err, exportfile.ErrCut):
		b.markPartial(fmt.Sprintf("The file %s is cut short after %s records.", shown, prose.Number(p.sent)))
	case errors.Is(err, exportfile.ErrEmpty):
		return ending, fmt.Errorf(`%w. An export of no sign-ins is {"value": []}`, err)
	case err != nil:
		return ending, err
	case !ending.hasPages && slices.Contains(exportCaps, p.sent):
		b.markPartial(fmt.Sprintf("The file %s has exactly %s records, which is where the portal or Log Analytics cuts an export off.", shown, prose.Number(p.sent)))
	}
	for _, note := range notes {
		b.note(note)
	}
	ending.period = b.endFile()
	return ending, nil
}

func readCSV(f *exportfile.File, p *pipeline) error {
	table, err := f.Table("userid")
	if errors.Is(err, exportfile.ErrNoHeader) {
		return errors.New(`it is neither JSON nor a CSV file whose header has a "User ID" column. Export the sign-ins with all their columns, in English, or as JSON`)
	}
	if err != nil {
		return err
	}
	columns := make([]field, len(table.Keys))
	for i, key := range table.Keys {
		columns[i] = fieldOf(key)
		if other := slices.Index(table.Keys, key); other < i && columns[i] < fields {
			return fmt.Errorf("columns %d and %d of its header are both %s; remove one", other+1, i+1, prose.Quote(table.Header[i]))
		}
	}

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
