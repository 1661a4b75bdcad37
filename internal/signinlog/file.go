package signinlog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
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
		isForeign := errors.Is(err, errNoUserColumn) || errors.Is(err, exportfile.ErrEmpty)
		if isForeign && file != name && workloadDownload.MatchString(filepath.Base(file)) {
			b.note("The file " + prose.Printable(file) + " is passed over: it shows no users, and is named like the portal's download of workload identities.")
			continue
		}
		if err != nil {
			return nil, exportfile.CannotRead(file, err)
		}
		endings = append(endings, ending)
	}

	// Of several pages that go on, the oldest is the last.
	slices.SortStableFunc(endings, func(a, b fileEnding) int { return cmp.Compare(a.first, b.first) })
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

// workloadDownload is the portal's name for one, with its dates. It serves if the file is empty or translated.
var workloadDownload = regexp.MustCompile(`(?i)^(application|msi)signins[\d_ ()-]*\.`)

// filesIn leaves out clutter, and the details of authentication that the portal offers beside its CSV.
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
		hidden := isClutter(entry.Name()) || strings.Contains(entry.Name(), "_AuthDetails")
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

// isClutter is true of what a file manager, Excel or WSL puts beside a download.
func isClutter(name string) bool {
	isHidden := strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$")
	return isHidden || strings.HasSuffix(name, ":Zone.Identifier") || slices.Contains([]string{"thumbs.db", "desktop.ini"}, strings.ToLower(name))
}

// fileEnding says whether a file's listing goes on in another.
type fileEnding struct {
	name, tenantID   string
	hasPages, goesOn bool
	period
}

func (b *Builder) readFile(ctx context.Context, name string) (fileEnding, error) {
	ending := fileEnding{name: name}
	b.startFile()
	p := startPipeline(b.add)
	var cutBy string
	notes, err := exportfile.Read(ctx, name, exportfile.DefaultLimits, func(f *exportfile.File) error {
		if !f.IsJSON {
			shape, err := readCSV(f, p)
			cutBy = shape.cutBy(p.sent, false)
			return err
		}
		r := jsonReader{members: newMembers(f.Text), pipeline: p, onRecord: f.NextRecord}
		err := r.read()
		ending.hasPages, ending.goesOn = r.hasPages, r.goesOn
		ending.tenantID = r.tenantID
		if !r.hasPages {
			cutBy = r.shapes.cutBy(p.sent, true)
		}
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
	case cutBy != "" && b.fileHasUsers:
		b.markPartial(fmt.Sprintf("The file %s has exactly %s records, which is where %s.", shown, prose.Number(p.sent), cutBy))
	}
	for _, note := range notes {
		b.note(note)
	}
	ending.period = b.endFile()
	return ending, nil
}
