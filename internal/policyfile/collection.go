package policyfile

import (
	"cmp"
	"errors"
	"maps"
	"path"
	"slices"

	"terraform-provider-entra/internal/exportfile"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// collection is an export on its way.
type collection struct {
	Export
	directory *directory
	files     []*contents
	entries   []entry
	// deleted are the names of the policies that are in Entra's recycle bin.
	deleted                []string
	linkedPages, lastPages int
	// firstFault is a sentence on why policies may be missing, or "".
	firstFault string
}

func newCollection() *collection {
	return &collection{directory: newDirectory()}
}

func (c *collection) passOver(name string, why Reason) {
	c.PassedOver = append(c.PassedOver, PassedOver{Name: name, Why: why})
}

func (c *collection) passOverDamaged(name string, err error) {
	c.passOver(name, IsDamaged)
	c.warnOfMissing("A file that may hold policies was passed over", prose.Sentence(exportfile.CannotRead(name, err)))
}

func (c *collection) warnOfMissing(summary, fault string) {
	c.firstFault = cmp.Or(c.firstFault, fault)
	c.warn(summary, fault+" A gap may be one that a missing policy closes.")
}

func (c *collection) warn(summary, detail string) {
	c.Warnings = append(c.Warnings, finding.Warn(finding.Unchecked, summary, detail))
}

func (c *collection) add(found *contents) {
	c.linkedPages += found.linkedPages
	c.lastPages += found.lastPages
	for _, o := range found.others {
		c.directory.add(o)
	}
	c.files = append(c.files, found)

	file := prose.Shorten(found.file, 200)
	if found.faults != nil {
		c.warnOfMissing("A file may lack policies", "Not all of "+file+" was read, as "+found.faults[0]+".")
	}
	if found.lists != nil {
		c.warn("A file has several lists of policies", "All were counted as one tenant's, so one may hide a gap of another: "+someOf(found.lists)+" in "+file+". "+
			"If only one is in force, audit that one.")
	}
}

func (c *collection) export() (*Export, error) {
	for _, found := range c.files {
		c.addPolicies(found)
	}
	c.Referents = c.directory.referents
	c.Names = c.directory.names

	entries, err := c.withoutCopies()
	if err != nil {
		return nil, err
	}

	var spoilt, stateless []string
	for _, e := range entries {
		c.Policies = append(c.Policies, e.Policy)
		if e.Unreadable != nil {
			spoilt = append(spoilt, e.String())
		} else if !slices.Contains(policy.States, e.State) {
			stateless = append(stateless, e.QuotedName())
		}
	}

	switch {
	case len(entries) == 0:
		return nil, c.noPolicy()
	case len(spoilt) == len(entries):
		return nil, errors.New("no policy in it is as Graph sends one: " + someOf(spoilt) + ". " + exportInFull)
	case spoilt != nil:
		c.warn("Some policies are not as Graph sends them", "Nothing is known of what these do, so no gap is certain beside one that is enabled: "+someOf(spoilt)+". "+exportInFull+".")
	}
	if disputed := c.directory.disputedStrengths(); disputed != nil {
		c.warn("The files disagree on what an authentication strength allows", "So it is not known what meets "+someOf(disputed)+". Export everything at one time.")
	}
	if c.linkedPages > 0 && c.lastPages == 0 {
		c.warnOfMissing("The export is only a part of Graph's list", "Each page has an @odata.nextLink. Export the further pages too.")
	}

	c.note(stateless, "These have no state that Graph knows, so only --as-enabled counts them for sure: ")
	c.note(c.deleted, "These are deleted, and were not counted: ")
	c.notePlaceholders()
	c.noteFolders(entries)
	return &c.Export, nil
}

const exportInFull = "Export every property in Graph's own format, and in PowerShell use ConvertTo-Json -Depth 10"

func (c *collection) noPolicy() error {
	if c.firstFault != "" {
		return errors.New("no policy in it can be read. " + c.firstFault)
	}
	return errors.New("it holds no Conditional Access policy. Give Graph's /identity/conditionalAccess/policies as JSON, a folder of .json files with a policy each, or a plan")
}

func someOf(names []string) string { return prose.JoinWords(prose.AtMost(names, 5), "and") }

func (c *collection) note(names []string, start string) {
	if names != nil {
		c.Notes = append(c.Notes, start+someOf(names)+".")
	}
}

func (c *collection) noteFolders(entries []entry) {
	var folders []string
	for _, e := range entries {
		if folder := prose.Quote(path.Dir(e.file)); !slices.Contains(folders, folder) {
			folders = append(folders, folder)
		}
	}
	if len(folders) > 1 {
		c.Caveat = "The policies of " + prose.Counted(len(folders), "folder") + " count as one tenant's: " + someOf(folders) + "."
	}
}

func (c *collection) notePlaceholders() {
	var quoted []string
	for _, id := range slices.Sorted(maps.Keys(c.directory.placeholders)) {
		quoted = append(quoted, prose.Quote(c.directory.placeholders[id]))
		if c.Names[id] == "" {
			c.Names[id] = c.directory.placeholders[id]
		}
	}
	slices.Sort(quoted)
	c.note(quoted, "Each placeholder was taken for one object wherever it stands, with a made-up id that starts with ffffffff: ")
}
