package replay

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

// applications is what the log shows of them: names, owners, and Entra's results for today's policies.
type applications struct {
	*tenant
	catalog *access.Catalog
	// witnesses are the policies whose results can be evidence, the longest unedited first.
	witnesses []*policy.Policy
	// excludedUsers are those whom some witness excludes by id.
	excludedUsers map[string]bool

	evidence      []access.Evidence
	evidenceByKey map[string]int
	byResults     memo[resultsKey, int]
}

// resultsKey is all of a sign-in that its evidence turns on.
type resultsKey struct {
	verdicts uint32
	// witnesses is how many of them have not been edited since.
	witnesses     int
	mayBeExcluded bool
}

func newApplications(t *tenant) *applications {
	a := &applications{tenant: t, excludedUsers: map[string]bool{}, evidenceByKey: map[string]int{}}
	var named []access.Application
	for _, target := range t.log.Targets {
		named = append(named, access.Application(target.Client), access.Application(target.Resource))
	}
	a.catalog = access.NewCatalog(named)

	a.witnesses = slices.DeleteFunc(slices.Clone(t.today), func(p *policy.Policy) bool { return p.Version.IsZero() })
	slices.SortFunc(a.witnesses, func(p, q *policy.Policy) int { return p.Version.Compare(q.Version) })
	for _, p := range a.witnesses {
		for _, id := range p.Conditions.Users.ExcludeUsers {
			a.excludedUsers[strings.ToLower(id)] = true
		}
	}

	seen := map[targetKey]bool{}
	for i := range t.log.Cases {
		s := t.signIn(i)
		if key := a.keyOf(s); !seen[key] && s.isVisit == signinlog.False {
			seen[key] = true
			a.catalog.Learn(a.logged(key))
		}
	}
	return a
}

// targetKey is all of a sign-in that the condition on applications turns on.
type targetKey struct {
	target       uint32
	evidence     int
	isUnattended bool
}

func (a *applications) keyOf(s signIn) targetKey {
	userID := a.log.Users[s.User].ID
	key := resultsKey{verdicts: s.Verdicts, mayBeExcluded: userID == "" || a.excludedUsers[userID]}
	key.witnesses, _ = slices.BinarySearchFunc(a.witnesses, s, func(p *policy.Policy, s signIn) int {
		if s.followsLastEditOf(p) {
			return -1
		}
		return 1
	})
	evidence := a.byResults.of(key, func() int { return a.number(a.evidenceOf(key)) })
	return targetKey{target: s.Target, evidence: evidence, isUnattended: !a.canAnswerPrompts(s)}
}

func (a *applications) number(e access.Evidence) int {
	key := e.Key()
	n, ok := a.evidenceByKey[key]
	if !ok {
		n = len(a.evidence)
		a.evidenceByKey[key] = n
		a.evidence = append(a.evidence, e)
	}
	return n
}

func (a *applications) evidenceOf(key resultsKey) (e access.Evidence) {
	verdicts := a.log.Verdicts[key.verdicts]
	if slices.ContainsFunc(verdicts, func(v *signinlog.Verdict) bool { return v.ViaOffice365 }) {
		e.ReachedOffice365()
	}

	for _, p := range a.witnesses[:key.witnesses] {
		v := verdicts.On(strings.ToLower(p.ID))
		matched := logged(v, access.Applications).Before()
		// Graph v1.0 does not say which condition failed, but there may be only one that can.
		isUnexplained := v.Result == signinlog.NotApplied && v.NotMet == 0
		if isUnexplained && !key.mayBeExcluded && hasOnlyATarget(p) {
			matched = access.No
		}
		if matched != access.Unknown {
			e.Add(p, matched == access.Yes)
		}
	}
	return e
}

// hasOnlyATarget reports whether a policy has no condition but applications, and users that it excludes by id.
func hasOnlyATarget(p *policy.Policy) bool {
	c, users := p.Conditions, p.Conditions.Users
	excludesKinds := len(users.ExcludeGroups)+len(users.ExcludeRoles) > 0 || users.ExcludeGuests != nil || slices.Contains(users.ExcludeUsers, "GuestsOrExternalUsers")
	isForEveryone := slices.Contains(users.IncludeUsers, "All") && !excludesKinds
	isForEveryClient := slices.Contains(c.ClientAppTypes, "all") && c.Devices == nil && c.ClientApplications == nil
	return isForEveryone && isForEveryClient && c.OtherConditions() == nil && p.Unread() == nil
}

func (a *applications) logged(key targetKey) access.Logged {
	t := a.log.Targets[key.target]
	s := access.Logged{
		SignIn: access.SignIn{ApplicationID: t.Resource.ID}, ClientID: t.Client.ID,
		IsUnattended: key.isUnattended, Catalog: a.catalog, Evidence: a.evidence[key.evidence],
	}
	if t.Audiences != "" {
		s.Audiences = strings.Split(t.Audiences, ",")
	}
	return s
}

func (j *judge) testTarget(s signIn) access.Matches {
	if j.comparison.CoversEveryApplication() && !access.IsExempt(j.log.Targets[s.Target].Resource.ID) {
		return access.Both
	}
	if j.applications == nil {
		j.applications = newApplications(j.tenant)
	}
	key := j.applications.keyOf(s)
	return j.targets.of(key, func() access.Matches { return j.comparison.Test(access.Applications, j.applications.logged(key)) })
}
