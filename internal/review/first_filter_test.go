package review

import (
	"testing"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

func TestAFilterResourceFollowsItsPolicy(t *testing.T) {
	const bare = "mfa; apps payroll"
	for name, c := range map[string]struct {
		filter      string // "" if it is not known
		guards      Guards
		setups      []setup
		plan, write string
	}{
		"as it was":              {filter: exceptSAW, guards: Guards{MaxNewlyOutOfScope: new(int64(0)), ProtectedDeviceIDs: []string{fake.SAW}}},
		"as it was, in outage":   {filter: exceptSAW, guards: atMostOut(0), setups: []setup{failing(403, fake.Devices)}},
		"one more leaves":        {filter: exceptSAW + orLaptop, guards: atMostOut(0), plan: tooManyLeave, write: tooManyLeave},
		"within the limit":       {filter: exceptSAW + orLaptop, guards: atMostOut(1)},
		"one enters":             {filter: exceptLaptops, guards: atMostIn(0), plan: tooManyEnter, write: tooManyEnter},
		"a protected one does":   {filter: exceptLaptops, guards: sparing(fake.SAW), plan: deviceStopped, write: deviceStopped},
		"its rule is not known":  {guards: atMostIn(0), plan: unchecked},
		"its limit is not known": {filter: exceptLaptops, guards: awaiting(finding.MaxEntering), plan: unchecked},
	} {
		for _, successorName := range []string{"Old", "New"} {
			s := scenario{live: []string{"Old: " + bare + "; " + exceptSAW}, setups: c.setups}
			created := "New: " + bare + "; name " + successorName
			rename := []resource{{deletes: "old"}, {policy: created}}
			f := AwaitedFilter{Former: fake.Policy(s.live[0]), Guards: c.guards}
			if c.filter != "" {
				f.Filter = fake.Policy(created + "; " + c.filter).DeviceFilter()
			}
			wantInPlan := c.plan
			if c.filter == "" && successorName == "New" {
				wantInPlan = cannotCheck // under create_before_destroy, the write would not find the old policy
			}
			expect := func(stage, got, want string) {
				if got != want {
					t.Errorf("%s, named %s, %s: got %q, want %q", name, successorName, stage, got, want)
				}
			}

			r := s.start(t)
			r.plan(rename...)
			r.note(r.gate.PlanAwaitedFilter(t.Context(), f))
			expect("plan", r.said(), wantInPlan)

			r = s.start(t)
			outcomes, _ := r.gate.ReviewWhole(t.Context(), append(r.proposals(rename), Proposal{Awaited: &f}))
			r.note(outcomes[2].Report)
			expect("review", r.said(), wantInPlan)

			if c.filter != "" && c.guards.Awaited == nil {
				r = s.start(t)
				r.write(rename...)
				first := r.step(resource{policy: created + "; " + c.filter, guards: c.guards})
				first.FormerID = "old"
				r.writePolicy(first)
				expect("write", r.said(), c.write)
			}
		}
	}
}

func TestNoDeviceEscapesAPolicyThatIsNew(t *testing.T) {
	const bare = "New: block; apps payroll"
	filter := resource{policy: bare + "; " + exceptSAW, guards: atMostOut(0)}

	r := scenario{}.start(t)
	if got := r.write(resource{policy: bare}) + r.plan(filter) + r.write(filter); got != "" {
		t.Errorf("created in this run: got %q", got)
	}
	twin := scenario{live: []string{"Old: block; apps payroll; name New; " + exceptLaptops}}
	if got := twin.start(t).write(resource{policy: bare}, filter); got != tooManyLeave {
		t.Errorf("before its predecessor is deleted: got %q", got)
	}
	if got := (scenario{live: []string{bare}}).start(t).write(filter); got != tooManyLeave {
		t.Errorf("created earlier: got %q", got)
	}
}

func TestABlockIsNotRenamedAwayFromItsFilterResource(t *testing.T) {
	const old = "Old: block; apps payroll; " + exceptSAW
	f := AwaitedFilter{Former: fake.Policy(old), Filter: fake.Policy(old).DeviceFilter()}
	deletion, create := resource{deletes: "old"}, resource{policy: "New: block; apps payroll"}

	for name, c := range map[string]struct {
		before, after []resource
		want          string
	}{
		"the destroy is planned first": {[]resource{deletion, create}, nil, cannotCheck},
		"the destroy is planned last":  {[]resource{create}, []resource{deletion}, cannotCheck},
		"the old policy stays":         {[]resource{create}, nil, ""},
		"the new one only reports":     {[]resource{deletion, {policy: create.policy + "; state " + policy.StateReportOnly}}, nil, ""},
	} {
		r := scenario{live: []string{old}}.start(t)
		r.plan(c.before...)
		r.note(r.gate.PlanAwaitedFilter(t.Context(), f))
		if got := r.plan(c.after...); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAReviewSaysThatAnAwaitedFiltersGuardsAreNotChecked(t *testing.T) {
	for want, guards := range map[string]Guards{unchecked: atMostOut(0), "": {}} {
		r := scenario{}.start(t)
		outcomes, _ := r.gate.ReviewWhole(t.Context(), []Proposal{{Awaited: &AwaitedFilter{Guards: guards}}})
		r.note(outcomes[0].Report)
		if got := r.said(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAFilterThatGoesToALookalikeIsNotComparedWithAPolicyThatStays(t *testing.T) {
	const old = "Old: mfa; " + exceptSAW
	r := scenario{live: []string{old}}.start(t)
	r.plan(resource{policy: "New: mfa"})
	r.note(r.gate.PlanAwaitedFilter(t.Context(), AwaitedFilter{Former: fake.Policy(old), Filter: fake.Policy("New: mfa; " + exceptLaptops).DeviceFilter(), Guards: atMostOut(0)}))
	if got := r.said() + r.write(resource{policy: "New: mfa"}, resource{policy: "New: mfa; " + exceptLaptops, guards: atMostOut(0)}); got != unchecked {
		t.Errorf("got %q", got)
	}
}

func TestANewlyProtectedDeviceIsCheckedWithoutThePolicy(t *testing.T) {
	for name, c := range map[string]struct {
		id           string
		setups       []setup
		plan, review string
	}{
		"spared":     {fake.SAW, nil, "", unchecked},
		"in scope":   {fake.Laptop, nil, deviceStopped, deviceStopped},
		"unreadable": {fake.Laptop, []setup{failing(403, fake.Devices)}, unchecked, unchecked},
	} {
		f := AwaitedFilter{Filter: fake.Policy("A: mfa; " + exceptSAW).DeviceFilter(), Guards: sparing(c.id)}
		f.Guards.NewlyProtected = []string{c.id}
		r := scenario{setups: c.setups}.start(t)
		r.note(r.gate.PlanAwaitedFilter(t.Context(), f))
		planned := r.said()

		outcomes, _ := r.gate.ReviewWhole(t.Context(), []Proposal{{Awaited: &f}})
		r.note(outcomes[0].Report)
		if reviewed := r.said(); planned != c.plan || reviewed != c.review {
			t.Errorf("%s: got %q and %q", name, planned, reviewed)
		}
	}
}

func TestTheFormerOfSeveralLookalikes(t *testing.T) {
	s := scenario{live: []string{"X: mfa; " + exceptSAW, "Y: mfa; " + exceptLaptops}}
	for formerID, want := range map[string]string{"x": tooManyLeave, "": unchecked} {
		r := s.start(t)
		r.write(resource{deletes: "y"}, resource{deletes: "x"}, resource{policy: "New: mfa"})
		step := r.step(resource{policy: "New: mfa; " + exceptSAW + orLaptop, guards: atMostOut(0)})
		step.FormerID = formerID

		wantFallback := map[string]*policy.Policy{"x": fake.Policy(s.live[0]), "": step.After}[formerID].DeviceFilter()
		if got := r.gate.FallbackFilter(t.Context(), step); *got != *wantFallback {
			t.Errorf("from %q: it falls back on %v", formerID, got)
		}
		r.writePolicy(step)
		if got := r.said(); got != want {
			t.Errorf("from %q: got %q", formerID, got)
		}
	}
}

func TestAReviewCountsNoDevicesOfASuccessorThatMayGetItsFilter(t *testing.T) {
	r := scenario{live: []string{"Old: mfa; " + exceptSAW}}.start(t)
	proposals := append(r.proposals([]resource{{deletes: "old"}, {policy: "New: mfa"}}), Proposal{Awaited: &AwaitedFilter{Filter: r.find("old").DeviceFilter()}})
	outcomes, _ := r.gate.ReviewWhole(t.Context(), proposals)
	if o := outcomes[1]; o.DevicesKnown || o.Effects[0].Entering.Count() > 0 {
		t.Errorf("got %+v", o)
	}
}

func TestAProtectedDeviceStaysSparedWhateverPolicyTheFilterGoesTo(t *testing.T) {
	const old = "Old: mfa; " + exceptSAW
	for filter, want := range map[string]string{exceptSAW + orLaptop: "", exceptLaptops: deviceStopped} {
		r := scenario{live: []string{old}}.start(t)
		f := AwaitedFilter{Former: fake.Policy(old), Filter: fake.Policy("New: block; " + filter).DeviceFilter(), Guards: sparing(fake.SAW)}
		r.note(r.gate.PlanAwaitedFilter(t.Context(), f))
		if got := r.said(); got != want {
			t.Errorf("%s: got %q", filter, got)
		}
	}
}

func TestAnUnknownRuleIsTakenAtItsWorstIfTheWriteWillNotSeeAll(t *testing.T) {
	const old = "Old: mfa; name P; " + exceptSAW
	r := scenario{live: []string{old}}.start(t)
	r.plan(resource{device: fake.SAW, tag: "other"}, resource{deletes: "old"}, resource{policy: "New: mfa; name P"})
	r.note(r.gate.PlanAwaitedFilter(t.Context(), AwaitedFilter{Former: fake.Policy(old), Guards: atMostIn(0)}))
	if got := r.said(); got != cannotCheck {
		t.Errorf("got %q", got)
	}
}

func TestAStrangersFilterIsNeitherComparedWithNorFallenBackOn(t *testing.T) {
	r := scenario{live: []string{"Old: block; apps payroll; " + exceptSAW}}.start(t)
	r.write(resource{deletes: "old"}, resource{policy: "New: block; apps payroll"})
	step := r.step(resource{policy: "New: block; apps payroll; " + exceptLaptops, guards: atMostOut(0)})

	if got := r.gate.FallbackFilter(t.Context(), step); got != step.After.DeviceFilter() {
		t.Errorf("it falls back on %v", got)
	}
	r.writePolicy(step)
	if got := r.said(); got != unchecked {
		t.Errorf("got %q", got)
	}
}

func TestAFilterThatLetsTooManyLeaveABarePredecessorIsNoFallback(t *testing.T) {
	r := scenario{live: []string{"Old: mfa; name P"}}.start(t)
	r.write(resource{deletes: "old"}, resource{policy: "New: mfa; name P"})
	step := r.step(resource{policy: "New: mfa; name P; " + exceptSAW, guards: atMostOut(0)})
	r.writePolicy(step)
	if got, fallback := r.said(), r.gate.FallbackFilter(t.Context(), step); got != tooManyLeave || fallback != nil {
		t.Errorf("got %q, and %v", got, fallback)
	}
}

func TestAnOldExportDoesNotStrandANewPolicy(t *testing.T) {
	const bare, text = "New: block; apps payroll", "New: block; apps payroll; " + exceptSAW
	r := scenario{setups: []setup{withExport()}}.start(t)
	r.tenant.Fleet = r.tenant.Fleet.With(inventory.Tags{{DeviceID: fake.Laptop, Attribute: devicefilter.ExtensionAttribute1}: "SAW"})
	filter := resource{policy: text, guards: Guards{ProtectedDeviceIDs: []string{fake.Laptop}, NewlyProtected: []string{fake.Laptop}}}
	if got := r.write(resource{policy: bare}) + r.plan(filter) + r.write(filter); got != "" {
		t.Errorf("got %q", got)
	}
}

func TestAFirstFilterSaysIfItCannotLookForATwin(t *testing.T) {
	r := scenario{setups: []setup{failing(403, fake.PolicyList)}}.start(t)
	r.write(resource{policy: "New: mfa"})
	step := r.step(resource{policy: "New: mfa; " + exceptSAW, guards: atMostOut(0)})
	r.writePolicy(step)
	if got, fallback := r.said(), r.gate.FallbackFilter(t.Context(), step); got != unchecked || fallback != nil {
		t.Errorf("got %q, and %v", got, fallback)
	}
}

func TestANewlyProtectedDeviceIsNotLeftToAWriteThatSkipsIt(t *testing.T) {
	const old = "Old: mfa; name P; " + exceptSAW
	r := scenario{live: []string{old}}.start(t)
	r.plan(resource{deletes: "old"}, resource{policy: "New: mfa; name P"})
	ids := []string{fake.Laptop}
	r.note(r.gate.PlanAwaitedFilter(t.Context(), AwaitedFilter{Former: fake.Policy(old), Guards: Guards{ProtectedDeviceIDs: ids, NewlyProtected: ids}}))
	if got := r.said(); got != cannotCheck {
		t.Errorf("got %q", got)
	}
}

func TestAFirstFilterStartsFromItsOwnPolicyWhateverNameThatTakes(t *testing.T) {
	// P becomes New, under the name that Q had.
	const p, q, created = "P: mfa; " + exceptSAW, "Q: mfa; " + exceptSAW + orLaptop, "New: mfa; name Q"
	for name, c := range map[string]struct {
		successors map[string]string // of each deleted policy; "" for none
		formerID   string
		want       string
	}{
		"Q is destroyed":                  {map[string]string{"p": created, "q": ""}, "p", tooManyLeave},
		"the two swap names":              {map[string]string{"p": created, "q": "Other: mfa; name P"}, "p", tooManyLeave},
		"the filter resource is new":      {map[string]string{"p": created, "q": ""}, "", tooManyLeave},
		"Q is not deleted yet":            {map[string]string{"p": created}, "p", tooManyLeave},
		"P has a new address":             {map[string]string{"p": "", "q": ""}, "p", unchecked},
		"Q has a successor of its own":    {map[string]string{"q": "Other: mfa; name P"}, "p", unchecked},
		"P is created before its destroy": {map[string]string{"q": ""}, "p", unchecked},
	} {
		r := scenario{live: []string{p, q}}.start(t)
		for id, successor := range c.successors {
			d := Deletion{Planned: r.find(id)}
			if successor != "" {
				d.Successor = &Step{After: fake.Policy(successor)}
			}
			pass := r.gate.Begin()
			r.note(pass.Delete(t.Context(), d))
			pass.End(nil)
			r.tenant.Live = policy.Where(r.tenant.Live, func(live *policy.Policy) bool { return live.ID != id })
		}
		r.write(resource{policy: created})
		step := r.step(resource{policy: created + "; " + exceptSAW + orLaptop + orLaptop, guards: atMostOut(0)})
		step.FormerID = c.formerID

		wantFallback := fake.Policy(p).DeviceFilter()
		if c.want == unchecked {
			wantFallback = step.After.DeviceFilter()
		}
		fallback := r.gate.FallbackFilter(t.Context(), step)
		r.writePolicy(step)
		if got := r.said(); got != c.want || !devicefilter.SameFilter(fallback, wantFallback) {
			t.Errorf("%s: got %q, and %v", name, got, fallback)
		}
	}
}

func TestAFirstFilterDoesNotChooseWhereTheSignsDisagree(t *testing.T) {
	const created, wider = "New: mfa; name A", "; " + exceptSAW + orLaptop
	for name, c := range map[string]struct {
		deleted  []string
		staying  []string
		earlier  []string
		formerID string
		want     string
	}{
		"name and content agree":              {deleted: []string{"A: mfa; " + exceptSAW, "B: mfa" + wider}, want: tooManyLeave},
		"the resource agrees too":             {deleted: []string{"A: mfa; " + exceptSAW, "B: mfa" + wider}, formerID: "a", want: tooManyLeave},
		"the resource comes from another":     {deleted: []string{"A: mfa; " + exceptSAW, "B: mfa" + wider}, formerID: "b", want: unchecked},
		"the name is all there is":            {deleted: []string{"A: mfa; apps payroll; " + exceptSAW}, want: unchecked},
		"another has the content":             {deleted: []string{"A: mfa; apps payroll" + wider, "B: mfa; " + exceptSAW}, want: unchecked},
		"one of two lookalikes has its rule":  {deleted: []string{"B: mfa; " + exceptSAW, "C: mfa" + wider}, want: unchecked},
		"the only lookalike has its rule":     {deleted: []string{"C: mfa" + wider}, want: unchecked},
		"a namesake may yet be deleted":       {staying: []string{"A: mfa; apps payroll; " + exceptSAW}, want: unchecked},
		"a lookalike is new too":              {earlier: []string{"B: mfa", "B: mfa; " + exceptSAW}},
		"the resource comes from a stranger":  {staying: []string{"B: mfa; apps payroll; " + exceptSAW}, formerID: "b", want: unchecked},
		"its own policy is not deleted yet":   {deleted: []string{"C: mfa" + wider}, staying: []string{"B: mfa; " + exceptSAW}, want: unchecked},
		"a bare lookalike may yet be deleted": {staying: []string{"B: mfa"}, want: unchecked},
		"its twin is new too":                 {earlier: []string{"Twin: mfa; name A", "Twin: mfa; name A; " + exceptSAW}, want: unchecked},
	} {
		r := scenario{live: append(c.staying, c.deleted...)}.start(t)
		for _, text := range c.deleted {
			r.write(resource{deletes: fake.Policy(text).ID})
		}
		r.write(applying(append(c.earlier, created)...)...)
		step := r.step(resource{policy: created + wider, guards: atMostOut(0)})
		step.FormerID = c.formerID
		r.writePolicy(step)
		if got := r.said(); got != c.want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestABareBlockTakesNoFilteredPolicysPlaceInAnyOrder(t *testing.T) {
	const old = "Old: block; apps payroll; " + exceptSAW
	for name, c := range map[string]struct {
		created           string
		hasFilterResource bool
		want              string
	}{
		"its name, and other content":      {"New: block; apps payroll; users bob; name Old", false, cannotCheck},
		"a new name and filter resource":   {"New: block; apps payroll", true, cannotCheck},
		"a new name, and meant to be bare": {"New: block; apps payroll", false, ""},
		"a stranger":                       {"New: block; apps payroll; users bob", true, ""},
		"one that cannot block":            {"New: mfa; apps payroll; name Old", true, ""},
	} {
		for _, order := range []string{"dcf", "cdf", "cfd"} {
			r := scenario{live: []string{old}}.start(t)
			got := ""
			for _, part := range order {
				switch {
				case part == 'd':
					got += r.plan(resource{deletes: "old"})
				case part == 'c':
					got += r.plan(resource{policy: c.created})
				case c.hasFilterResource:
					r.note(r.gate.PlanAwaitedFilter(t.Context(), AwaitedFilter{Filter: fake.Policy(old).DeviceFilter()}))
					got += r.said()
				}
			}
			if got != c.want {
				t.Errorf("%s, in the order %s: got %q", name, order, got)
			}
		}
	}
}

func TestABareBlockIsTakenAtItsWorst(t *testing.T) {
	const old, bare = "Old: block; apps payroll; " + exceptSAW, "New: block; apps payroll"
	for name, c := range map[string]struct {
		others    []string
		created   resource
		isRefused bool
	}{
		"its state is not known":    {created: resource{policy: bare, unknown: []string{"state"}}, isRefused: true},
		"its controls are not":      {created: resource{policy: "New: mfa; apps payroll; name Old", unknown: []string{policy.GrantPath}}, isRefused: true},
		"its own filter is not":     {created: resource{policy: bare, unknown: []string{policy.DevicesPath}}},
		"it succeeds its bare twin": {others: []string{"Twin: block; apps payroll; name New"}, created: resource{policy: bare}},
	} {
		r := scenario{live: append(c.others, old)}.start(t)
		r.plan(c.created)
		r.gate.PlanAwaitedFilter(t.Context(), AwaitedFilter{})
		if got := r.plan(resource{deletes: "old"}); (got == cannotCheck) != c.isRefused {
			t.Errorf("%s: got %q", name, got)
		}
	}
}
