package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/replay"
	"terraform-provider-entra/internal/review"
)

var now = (&clock.Fake{}).Now()

// hostile has a name that is markup and a terminal's escape.
var hostile = fake.Policy("P: block; name <b>hush\x1b[2J; exclude device.model -eq \"x\"")

// everyVerdict has each breach and each gap, with the guard that can give it.
func everyVerdict(t *testing.T) (verdicts []review.Verdict) {
	fleet := fake.Fleet()
	moves, err := impact.Measure(fleet, impact.Side{}, impact.InForce(hostile.DeviceFilter()))
	if err != nil {
		t.Fatal(err)
	}
	replayed := replay.Run(t.Context(), fake.Log(t.Context(), t.TempDir(), now), replay.Trial{After: fake.Policy("P: block")})
	obstacles := guard.Obstacles{Policies: []*policy.Policy{hostile}, OtherCloud: &access.USGovernmentCloud}
	reasons := []access.Finding{{Policy: hostile, Reason: "it includes all users"}}
	failure := errors.New("it failed")
	exposed := guard.DevicesInScope{Policy: hostile, Growth: analysis.Growth{Users: true}}
	for why := guard.IsInScope; why <= guard.MayBeRetagged; why++ {
		exposed.Devices = append(exposed.Devices, guard.ExposedDevice{ID: fake.SAW, Device: fleet.Device(0), Why: why})
	}

	add := func(g guard.Guard, r guard.Result, situations ...review.Situation) {
		for _, situation := range situations {
			for _, level := range []review.Level{review.Warning, review.Error} {
				verdicts = append(verdicts, review.Verdict{Guard: g, Result: r, Situation: situation, Level: level, Subject: review.Subject{Edit: policy.Edit{After: hostile}}})
			}
		}
	}
	breach := func(g guard.Guard, b guard.Breach, situations ...review.Situation) {
		add(g, guard.Result{Status: guard.Broken, Breach: b}, situations...)
	}
	lockout, signIn, own := guard.Lockout{}, guard.ProtectedSignIn{Name: "it\x1b", OmitsRoles: true}, guard.MaxEntering{}
	breach(lockout, guard.LockedOut{Obstacles: obstacles, HasIdleWay: true}, review.Breaks, review.BreaksUnlessPermitted, review.BreaksInSomeOrder, review.IsPermitted, review.IsBrokenAlready)
	breach(lockout, guard.OnlyGhostsGetIn{Obstacles: obstacles, Ghosts: []guard.Ghost{{IsDisabled: true}, {}}}, review.BreaksUnlessCreated, review.IsPermitted, review.IsBrokenAlready)
	breach(signIn, guard.SignInBlocked{Reasons: reasons}, review.Breaks, review.BreaksInSomeOrder, review.IsBrokenAlready)
	breach(signIn, guard.AccountIsOut{UserID: fake.Nobody}, review.IsBrokenAlready)
	breach(signIn, guard.SignInIsMisstated{Wrong: []guard.Misstatement{{Principal: analysis.Principal{Kind: analysis.Role}, IsLeftOut: true}, {}}}, review.IsBrokenAlready)
	breach(guard.ProtectedDevices{}, exposed, review.Breaks, review.IsBrokenAlready)
	breach(own, guard.TooManyDevices{Policy: hostile, Fleet: fleet, Rows: fleet.All()}, review.Breaks)
	breach(guard.MaxBlockedUsers{}, guard.TooManyUsers{Policy: hostile, Replay: replayed}, review.Breaks)

	for g, gaps := range map[guard.Guard][]guard.Gap{
		lockout: {guard.DirectoryUnreadable{Err: failure}, guard.RestsOnFilter{Gap: guard.Unreadable{Err: failure}}, guard.OutOfBudget{}, guard.PoliciesUnlisted{Err: failure}},
		own: {
			guard.Awaited{}, guard.Awaited{AtWorst: exposed}, guard.Unmodelled{Policy: hostile, Paths: []string{"new\x1b"}}, guard.NotInExport{Err: failure},
			guard.PolicyNotRead{Policy: hostile, AtWorst: exposed}, guard.Uncounted{Policy: hostile, Moves: moves}, guard.OldLog{},
			guard.SettingAwaited{AtLastValue: exposed}, guard.EnterByTags{Policy: hostile},
		},
	} {
		for _, gap := range gaps {
			add(g, guard.Result{Gap: gap}, review.CannotBeChecked, review.IsJudgedLater)
		}
	}
	for _, gap := range []guard.Gap{
		guard.MembershipsUnreadable{Err: failure}, guard.SignInIsGone{UserID: fake.Nobody}, guard.SignInIsGone{DeviceID: fake.NoDevice},
		guard.FurtherBlock{Reasons: reasons}, guard.AssumedMemberships{Reasons: reasons}, guard.NeedsMeans{}, guard.DirectoryUnreadable{Err: failure},
	} {
		add(signIn, guard.Result{Gap: gap}, review.CannotBeCheckedYet)
	}
	add(lockout, guard.Result{Gap: guard.Unreadable{Err: failure}}, review.MayBeLockedOutAlready)
	for weakness := guard.IsFarFetched; weakness <= guard.HasSeveral; weakness++ {
		add(lockout, guard.Result{Gap: guard.DoubtfulWayIn{Obstacles: obstacles, Weakness: weakness}}, review.IsInDoubt)
	}
	return verdicts
}

func TestEveryVerdictGivesOneFindingOfItsLevel(t *testing.T) {
	for _, v := range everyVerdict(t) {
		findings := Findings(review.Report{Verdicts: []review.Verdict{v, v}}, now)
		if len(findings) != 1 {
			t.Fatalf("%+v gives %v", v, findings)
		}
		f := findings[0]
		if f.Code != v.Code() || (f.Severity == finding.Error) != (v.Level == review.Error) || f.Summary == "" || f.Detail == "" || strings.Contains(f.Message(), "\x1b") {
			t.Errorf("%T%T gives %+v", v.Breach, v.Gap, f)
		}
	}
}

func TestAdviceNamesOnlyWhatCanBeSet(t *testing.T) {
	lockedOut := guard.Result{Status: guard.Broken, Breach: guard.LockedOut{}}
	rotation := policy.Edit{Before: fake.Policy("P: block; users All -glass"), After: fake.Policy("P: block; users All -ana")}
	created := policy.Edit{After: hostile}
	signIn := guard.ProtectedSignIn{}
	for name, c := range map[string]struct {
		verdict review.Verdict
		setting string
		isNamed bool
	}{
		"our resource":      {review.Verdict{Guard: guard.Lockout{}, Result: lockedOut, Subject: review.Subject{Edit: created}}, "allow_lockout", true},
		"azuread's":         {review.Verdict{Guard: guard.Lockout{}, Result: lockedOut, Subject: review.Subject{Edit: created, IsForeign: true}}, "allow_lockout", false},
		"a rotation":        {review.Verdict{Guard: guard.Lockout{}, Result: lockedOut, Subject: review.Subject{Edit: rotation}}, "allow_lockout", false},
		"unreadable groups": {review.Verdict{Guard: signIn, Result: guard.Result{Gap: guard.MembershipsUnreadable{Err: errors.New("403")}}}, "group_ids", true},
		"a missing account": {review.Verdict{Guard: signIn, Result: guard.Result{Gap: guard.SignInIsGone{UserID: fake.Nobody}}}, "group_ids", false},
	} {
		c.verdict.Level = review.Error
		if got := verdictFinding(c.verdict, now).Detail; strings.Contains(got, c.setting) != c.isNamed {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestEachFormatCountsTheFindingsAndHidesSecrets(t *testing.T) {
	doc := NewDocument(now, []string{"hush"})
	verdicts := everyVerdict(t)[:2]
	note := review.Verdict{Guard: guard.Lockout{}, Result: guard.Result{Gap: guard.PolicyNotRead{Policy: hostile}}, Level: review.Note}
	doc.AddWhole(review.Whole{Report: review.Report{Verdicts: []review.Verdict{verdicts[0], note}}, Access: doc.Access})
	doc.Changes = []Change{doc.ChangeOf(review.Outcome{
		Report:  review.Report{Verdicts: verdicts[1:]},
		Effects: []review.Effect{{Edit: policy.Edit{After: hostile}}},
		Remarks: []review.Remark{{Kind: review.DoesNotLast, Policies: []*policy.Policy{hostile}}},
	})}

	var asJSON, asMarkdown, asCSV strings.Builder
	var parsed struct {
		Findings []struct{ Severity, Code string }
		Notes    []string
		Changes  []struct {
			Findings []struct{ Severity, Code string }
			Entering []string `json:"entering_device_ids"`
		}
	}
	if err := errors.Join(doc.WriteJSON(&asJSON), doc.WriteMarkdown(&asMarkdown, CommentLength), doc.WriteCSV(&asCSV), json.Unmarshal([]byte(asJSON.String()), &parsed)); err != nil {
		t.Fatal(err)
	}

	change := parsed.Changes[0]
	got := fmt.Sprint(parsed.Findings, change.Findings, len(parsed.Notes), change.Entering == nil, doc.Count(finding.Error), doc.Count(finding.Warning))
	if want := "[{warning lockout}] [{error lockout}] 1 true 1 1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if all := asJSON.String() + asMarkdown.String() + asCSV.String(); strings.Contains(all, "hush") || strings.Contains(all, "\x1b") {
		t.Error(all)
	}
	if !strings.Contains(asCSV.String(), "device,not_known") {
		t.Error(asCSV.String())
	}
}
