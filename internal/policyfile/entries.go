package policyfile

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// entry is a policy, and where it is from.
type entry struct {
	*policy.Policy
	file string
	// writtenID is "" unless the file has a GUID for it.
	writtenID string
}

func (e entry) String() string { return e.QuotedName() + " in " + prose.Shorten(e.file, 200) }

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
	namesNobody := !objectOf(o["conditions"]).hasAny("users", "clientApplications", "agents")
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
	isOfAnotherFormat := namesNobody || slices.ContainsFunc(e.Unmodelled, likeASetting.MatchString)
	if e.Unreadable == nil && isOfAnotherFormat {
		e.Unreadable = errors.New("it is in a format other than Graph's")
		e.Unmodelled = []string{"conditions", "grantControls"}
	}
	if e.Unreadable == nil {
		e.Unmodelled = append(e.Unmodelled, slices.Compact(slices.Sorted(slices.Values(t.unread)))...)
	}
	if own := policy.StrengthsOf(e.Policy)[e.StrengthID()]; own != nil && !policy.IsBuiltInStrength(e.StrengthID()) {
		c.directory.addStrength(e.StrengthID(), own)
	}
	c.entries = append(c.entries, e)
}

// likeASetting finds a key at the top of a policy that Graph has further down, or not at all.
var likeASetting = regexp.MustCompile(`^(include|exclude|grant|control|user|group|role)[^.]*$`)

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
