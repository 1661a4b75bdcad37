package policyfile

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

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
}

// entry is a policy, and where it is from.
type entry struct {
	*policy.Policy
	file string
	// writtenID is "" unless the file has a GUID for it.
	writtenID string
}

func newCollection() *collection {
	return &collection{directory: newDirectory()}
}

func (c *collection) passOver(name string, why Reason) {
	c.PassedOver = append(c.PassedOver, PassedOver{Name: name, Why: why})
}

const mayLackPolicies = "A gap may be one that a missing policy closes."

func (c *collection) passOverDamaged(name string, err error) {
	c.passOver(name, IsDamaged)
	c.warn("A file that may hold policies was passed over", prose.Sentence(exportfile.CannotRead(name, err))+" "+mayLackPolicies)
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
}

// addPolicies needs the whole directory, as a placeholder may be the name of an object in any file.
func (c *collection) addPolicies(found *contents) {
	for i, o := range found.policies {
		fallbackName := strings.TrimSuffix(path.Base(found.file), path.Ext(found.file))
		if len(found.policies) > 1 {
			fallbackName += fmt.Sprint(", policy ", i+1)
		}
		c.addPolicy(found.file, fallbackName, o)
	}
}

// noState makes a doubt of whether the policy is enabled.
const noState = "notGiven"

func (c *collection) addPolicy(file, fallbackName string, o object) {
	t := tidier{directory: c.directory}
	o = t.object("", o)
	e := entry{file: file}
	if id := strings.ToLower(o.text("id")); policy.IsID(id) && strings.Trim(id, "0-") != "" {
		e.writtenID = id
	}

	o["id"] = encoded(fmt.Sprint("exported ", len(c.entries)))
	if o.text("displayName") == "" {
		o["displayName"] = encoded(fallbackName)
	}
	if o.text("state") == "" {
		o["state"] = encoded(noState)
	}
	if o.hasAny("deletedDateTime") {
		c.deleted = append(c.deleted, prose.Quote(o.text("displayName")))
		return
	}
	delete(o, "createdDateTime") // PowerShell may write a time as an object
	delete(o, "modifiedDateTime")

	e.Policy, _ = policy.Decode(encoded(o)) // it has an id
	if e.Unreadable == nil {
		e.Unmodelled = append(e.Unmodelled, slices.Compact(slices.Sorted(slices.Values(t.unread)))...)
	}
	if own := policy.StrengthsOf(e.Policy)[e.StrengthID()]; own != nil && !policy.IsBuiltInStrength(e.StrengthID()) {
		c.directory.addStrength(e.StrengthID(), own)
	}
	c.entries = append(c.entries, e)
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
		c.warn("The export is only a part of Graph's list", "Each page has an @odata.nextLink. Export the further pages too. "+mayLackPolicies)
	}

	c.note(stateless, "These have no state that Graph knows, so only --as-enabled counts them for sure: ")
	c.note(c.deleted, "These are deleted, and were not counted: ")
	c.notePlaceholders()
	return &c.Export, nil
}

const exportInFull = "Export every property, and in PowerShell use ConvertTo-Json -Depth 10"

func (c *collection) noPolicy() error {
	if c.Warnings != nil {
		return errors.New("no policy in it can be read. " + strings.TrimSuffix(c.Warnings[0].Detail, ". "+mayLackPolicies))
	}
	return errors.New("it holds no Conditional Access policy. Give Graph's /identity/conditionalAccess/policies as JSON, a folder of .json files with a policy each, or a plan")
}

func (e entry) String() string { return e.QuotedName() + " in " + prose.Shorten(e.file, 200) }

func someOf(names []string) string { return prose.JoinWords(prose.AtMost(names, 5), "and") }

func (c *collection) note(names []string, start string) {
	if names != nil {
		c.Notes = append(c.Notes, start+someOf(names)+".")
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
	c.note(quoted, "Each placeholder was taken for one object of its own, with a made-up id that starts with ffffffff: ")
}

// withoutCopies refuses two versions of one policy: together they would close gaps that each leaves open.
func (c *collection) withoutCopies() (kept []entry, err error) {
	for _, e := range c.entries {
		i := slices.IndexFunc(kept, e.mayBeAVersionOf)
		switch {
		case i < 0:
		case e.isCopyOf(kept[i]):
			continue
		case e.writtenID != "" && e.writtenID == kept[i].writtenID && e.DisplayName == kept[i].DisplayName:
			return nil, fmt.Errorf("it has two versions of one policy: %s, and in %s. Audit one export at a time", kept[i], prose.Shorten(e.file, 200))
		default:
			c.warn("Two policies may be versions of one", fmt.Sprintf("%s and %s have the same id or name. Both were counted, so one may hide a gap of the other. "+
				"If only one is in force, audit that one's folder.", kept[i], e))
		}
		kept = append(kept, e)
	}
	return kept, nil
}

// mayBeAVersionOf allows for a tenant that has two policies of one name. Its export has ids for both, in one folder.
func (e entry) mayBeAVersionOf(other entry) bool {
	haveIDs := e.writtenID != "" && other.writtenID != ""
	if haveIDs && e.writtenID == other.writtenID {
		return true
	}
	areOfOneExport := e.file == other.file || (haveIDs && path.Dir(e.file) == path.Dir(other.file))
	return e.DisplayName == other.DisplayName && !areOfOneExport
}

func (e entry) isCopyOf(other entry) bool {
	sameStrength := policy.StrengthsOf(e.Policy).Of(e.Policy).IsLike(policy.StrengthsOf(other.Policy).Of(other.Policy))
	return policy.Equivalent(e.Policy, other.Policy) && slices.Equal(e.Unmodelled, other.Unmodelled) && sameStrength
}
