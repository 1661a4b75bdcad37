package signinlog

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
)

// ids writes out @u, @d and the like as GUIDs.
var ids = strings.NewReplacer("@u", guidOf(1), "@d", guidOf(2), "@p", guidOf(3), "@a", guidOf(4), "@r", guidOf(5))

func guidOf(n int) string { return fmt.Sprintf("0000000a-0000-4000-8000-%012d", n) }

const (
	detail   = `{"deviceId":"@d","operatingSystem":"Windows10","isCompliant":true,"trustType":"Hybrid Azure AD joined"}`
	policies = `[{"id":"@p","result":"reportOnlyFailure"}]`
	graphOne = `{"id":"1","createdDateTime":"2026-12-14T08:35:37Z","userId":"@u","userPrincipalName":"a@example.com","appId":"@a","resourceId":"@r","ipAddress":"192.0.2.1",` +
		`"clientAppUsed":"Browser","location":{"city":"Lyon","countryOrRegion":"FR"},"status":{"errorCode":0},"deviceDetail":` + detail + `,"appliedConditionalAccessPolicies":` + policies + `}`
	analyticsHeader = "TimeGenerated [UTC],ResourceId,Id,UserId,UserPrincipalName,AppId,ResourceIdentity,ResultType,IPAddress,Location,ClientAppUsed,DeviceDetail,ConditionalAccessPolicies\n"
)

func cell(text string) string { return `"` + strings.ReplaceAll(text, `"`, `""`) + `"` }

func analyticsRow(date, id string) string {
	return cell(date) + ",/tenants/x," + id + ",@u,a@example.com,@a,@r,0,192.0.2.1,FR,Browser," + cell(detail) + "," + cell(policies) + "\n"
}

func folder(t *testing.T, files ...string) string {
	dir := t.TempDir()
	for i, content := range files {
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprint("log", i)), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func read(t *testing.T, files ...string) *Log {
	t.Helper()
	for i := range files {
		files[i] = ids.Replace(files[i])
	}
	l, err := Read(t.Context(), folder(t, files...))
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func describe(l *Log) string {
	var lines []string
	all, _ := l.Counts(time.Time{})
	for i, c := range l.Cases {
		if client := l.Clients[c.Client]; all[i] > 0 {
			lines = append(lines, fmt.Sprintln(all[i], c.Ending, l.Users[c.User], l.Targets[c.Target], client.App, client.Platform, l.Devices[c.Device], l.Places[c.Place], l.Verdicts[c.Verdicts].On(guidOf(3)).Result))
		}
	}
	return strings.Join(lines, "") + l.First.Format(time.RFC3339) + l.Partial
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(ids.Replace(text)))
	_ = w.Close()
	return packed.String()
}

func TestEveryShapeGivesTheSameSignIn(t *testing.T) {
	want := ids.Replace(fmt.Sprintln(1, Succeeded, "{@u a@example.com} {{@a  } {@r  } } browser windows", Device{OwnDevice, "@d", True, True}, "{192.0.2.1 FR}", Failed)) + "2026-12-14T08:35:37Z"
	diagnostic := `{"time":"2026-12-14T08:37:00Z","resourceId":"/tenants/x","category":"NonInteractiveUserSignInLogs","location":"FR","properties":` + graphOne + `,"resourceId":"/tenants/x"}`
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(ids.Replace(graphOne))
	for name, content := range map[string]string{
		"Graph pages":   `{"@odata.nextLink":"x","value":[` + graphOne + `]}{"value":[` + graphOne + `]}`,
		"portal JSON":   "[" + graphOne + "]",
		"lines":         diagnostic + "\n" + `{"category":"ServicePrincipalSignInLogs","properties":{"appId":"@a"}}`,
		"Event Hubs":    `{"records":[` + diagnostic + `]}`,
		"PowerShell":    strings.NewReplacer(`"userId"`, `"UserId"`, `"deviceDetail"`, `"DeviceDetail"`, "2026-12-14T08:35:37Z", `\/Date(1797237337000)\/`, policies, policies[1:len(policies)-1]).Replace(graphOne),
		"analytics CSV": "\ufeff" + analyticsHeader + analyticsRow("12/14/2026, 8:35:37.654 AM", "1") + analyticsRow("12/14/2026, 8:35:37.654\u202fAM", "1"),
		"analytics JSON": fmt.Sprintf(`[{"TimeGenerated":"2026-12-14T08:35:37Z","UserId":"@u","UserPrincipalName":"a@example.com","AppId":"@a","ResourceIdentity":"@r","ResourceId":"/tenants/x",`+
			`"ResultType":"0","IPAddress":"192.0.2.1","Location":"FR","ClientAppUsed":"Browser","DeviceDetail":%q,"ConditionalAccessPolicies":%q}]`, detail, policies),
		"analytics API": fmt.Sprintf(`{"tables":[{"name":"r","columns":[{"name":"%s"}],"rows":[["2026-12-14T08:35:37Z","/t","1","@u","a@example.com","@a","@r","0","192.0.2.1","FR","Browser",%q,%s]]}]}`,
			strings.ReplaceAll(strings.TrimSpace(analyticsHeader), ",", `"},{"name":"`), detail, policies),
		"a plain union, as CSV": strings.NewReplacer("DeviceDetail", "DeviceDetail_dynamic,DeviceDetail_string", "Policies", "Policies_dynamic,ConditionalAccessPolicies_string").Replace(analyticsHeader) +
			strings.NewReplacer(cell(detail), ","+cell(detail), cell(policies), cell(policies)+",").Replace(analyticsRow("2026-12-14T08:35:37Z", "1")),
		"a plain union, as JSON": strings.NewReplacer(`"deviceDetail"`, `"DeviceDetail_string":"","DeviceDetail_dynamic"`,
			`"appliedConditionalAccessPolicies":`+policies, fmt.Sprintf(`"ConditionalAccessPolicies_string":%q,"ConditionalAccessPolicies_dynamic":null`, policies)).Replace(graphOne),
		"an offset": analyticsHeader + analyticsRow("12/14/2026 9:35:37 AM +01:00", "1"),
		"UTF-16":    wide,
	} {
		if got := describe(read(t, content)); got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
	if l, err := Read(t.Context(), folder(t, gzipped(graphOne))); err != nil || describe(l) != want {
		t.Errorf("gzip: %v", err)
	}

	portal := read(t, "Date (UTC);Request ID;User ID;Username;Application ID ;Resource ID ;Incoming token type;IP address;Location;Status;Sign-in error code;Client app;Device ID;Operating System;Compliant;Join Type;Incoming token type\n"+
		"2026-12-14T08:35:37Z;1;@u;a@example.com;@a;@r;;192.0.2.1;Lyon, Rhone, FR;Success;;Browser;@d;Windows 10;TRUE;Microsoft Entra hybrid joined;\n")
	if got := describe(portal); got != strings.Replace(want, fmt.Sprintln(Failed), fmt.Sprintln(NoResult), 1) {
		t.Errorf("portal CSV: %s", got)
	}
}

func TestWhatIsMissingIsNotKnown(t *testing.T) {
	for replacement, want := range map[string]Identity{
		`{"deviceId":""}`: NoIdentity, `{"deviceId":null}`: NoIdentity, `{"deviceId":"{PII Removed}"}`: ForeignDevice,
		`{}`: IdentityUnknown, `null`: IdentityUnknown, `"Microsoft.Graph.PowerShell.Models.MicrosoftGraphDeviceDetail"`: IdentityUnknown,
		`{"deviceId":"","trustType":"Azure AD joined"}`: IdentityUnknown,
	} {
		if got := read(t, strings.Replace(graphOne, detail, replacement, 1)).Devices[0].Identity; got != want {
			t.Errorf("%s: got %d, want %d", replacement, got, want)
		}
	}
	l := read(t, `{"userId":"@u","appId":"@a","riskLevelDuringSignIn":"hidden","ipAddress":"192.0.2.XXX"}`)
	if l.Cases[0].Ending != EndingUnknown || l.Clients[0] != (Client{}) || l.Places[0] != (Place{}) || !l.First.IsZero() {
		t.Errorf("got %s", describe(l))
	}
}

func TestASignInCountsOnceAndOnlyIfItMetThePolicies(t *testing.T) {
	ending := func(id, code string) string {
		return strings.NewReplacer(`"id":"1"`, `"id":"`+id+`"`, `"errorCode":0`, `"errorCode":`+code).Replace(graphOne)
	}
	l := read(t, ending("1", "50074")+ending("1", "0")+ending("2", "50126"), ending("1", "50140")+ending("3", `"53.003"`)+ending("", "0.0")+ending("", "0"))
	counts := map[Ending]int{}
	all, _ := l.Counts(time.Time{})
	for i, c := range l.Cases {
		counts[c.Ending] += all[i]
	}
	if want := map[Ending]int{Interrupted: 0, Blocked: 1, Succeeded: 3}; fmt.Sprint(counts) != fmt.Sprint(want) {
		t.Errorf("got %v, want %v", counts, want)
	}
}

func TestOneIdMayReachTwoResources(t *testing.T) {
	if l := read(t, graphOne+strings.Replace(graphOne, "@r", "@a", 1)); len(l.events) != 2 {
		t.Errorf("got %s", describe(l))
	}
}

func TestRecordsOfOneSignInPoolTheirAudiences(t *testing.T) {
	record := func(code int, audience string) string {
		return fmt.Sprintf(`{"id":"1","userId":"@u","resourceId":"@r","status":{"errorCode":%d},"conditionalAccessAudiences":[%q]}`, code, audience)
	}
	for _, content := range []string{record(0, "@a") + record(0, "@r"), record(53003, "@r") + record(0, "@a")} {
		l := read(t, content)
		c := l.Cases[l.events[0].index]
		if got := l.Targets[c.Target].Audiences; len(l.events) != 1 || c.Ending != Succeeded || got != ids.Replace("@a,@r") {
			t.Errorf("got %s", describe(l))
		}
	}
}

func TestGroupedRowsKeepTheirCounts(t *testing.T) {
	l := read(t, "UserId,AppId,ResultType,DeviceId,TimeGenerated [UTC],SignIns\n@u,@a,0,,2026-12-14T08:00:00Z,40\n@u,@a,0,,2026-12-15T08:00:00Z,2\n")
	if all, recent := l.Counts(time.Date(2026, 12, 15, 0, 0, 0, 0, time.UTC)); fmt.Sprint(all, recent) != "[42] [2]" {
		t.Errorf("got %v and %v", all, recent)
	}
}

func TestAPartialLogIsNamed(t *testing.T) {
	linked, older := `{"value":[`+graphOne+`],"@odata.nextLink":"x"}`, `{"value":[`+strings.NewReplacer("12-14", "12-13", `"1"`, `"2"`).Replace(graphOne)+`]}`
	row := analyticsRow("2026-12-14T08:35:37Z", "1")
	for _, c := range []struct {
		want  string
		files []string
	}{
		{"nextLink", []string{linked}},
		{"nextLink", []string{linked, strings.Replace(older, "12-13", "12-15", 1)}},
		{"nextLink", []string{linked, `{"value":[]}`}},
		{"", []string{older, linked}},
		{"cut short after 1 records", []string{"[" + graphOne + "," + graphOne[:99]}},
		{"cut short after 1 records", []string{"[" + graphOne + ","}},
		{"cut short after 1 records", []string{analyticsHeader + row + row[:50]}},
		{"cut short after 1 records", []string{analyticsHeader + row + row[:150]}},
	} {
		if got := read(t, c.files...).Partial; !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
	packed := gzipped(strings.Repeat(graphOne, 2000))
	if l, err := Read(t.Context(), folder(t, packed[:len(packed)/2])); err != nil || !strings.Contains(l.Partial, "cut short") {
		t.Errorf("half an archive: %v", err)
	}
}

func TestEachToolHasItsOwnCap(t *testing.T) {
	rows := func(header, row string) func(int) string {
		return func(n int) string { return header + "\n" + strings.Repeat(row+"\n", n) }
	}
	shapes := map[string]func(int) string{
		"portal CSV":         rows("Request ID,User ID,Application ID", ",@u,@a"),
		"portal JSON":        rows("", `{"userId":"@u","appId":"@a","userType":"member"}`),
		"Graph's records":    rows("", `{"userId":"@u","appId":"@a"}`),
		"Log Analytics":      rows("UserId,AppId,ResultType", "@u,@a,0"),
		"Log Analytics JSON": rows("", `{"UserId":"@u","AppId":"@a","ResultType":"0"}`),
		"PowerShell":         rows("", `{"UserId":"@u","AppId":"@a","AdditionalProperties":{}}`),
		"diagnostics":        rows("", `{"resultType":"0","properties":{"userId":"@u"}}`),
		"some CSV":           rows("UserId,AppId", "@u,@a"),
		"workloads":          rows("Request ID,Service principal ID", "1,@a"),
	}
	for _, c := range []struct {
		shape   string
		records int
		isCut   bool
	}{
		{"portal CSV", 100_000, true}, {"portal CSV", 99_999, false}, {"portal CSV", 1000, false}, {"portal JSON", 100_000, true},
		{"Log Analytics", 1000, true}, {"Log Analytics", 1001, false}, {"Log Analytics JSON", 1000, true}, {"Log Analytics", 30_000, true},
		{"portal JSON", 1000, false}, {"Graph's records", 1000, true}, {"Graph's records", 100_000, true},
		{"PowerShell", 1000, true}, {"some CSV", 30_000, true}, {"diagnostics", 1000, false}, {"diagnostics", 100_000, false}, {"workloads", 100_000, false},
	} {
		if got := read(t, shapes[c.shape](c.records)).Partial; (got != "") != c.isCut {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestWorkloadsInAPortalFolderAreLeftOut(t *testing.T) {
	dir := folder(t, ids.Replace(graphOne), "Date (UTC),Service principal ID,Application ID \n2026-12-01T00:00:00Z,a,b\n",
		`[{"createdDateTime":"2026-12-01T00:00:00Z","servicePrincipalId":"a","appId":"b"}]`)
	for name, content := range map[string]string{"ApplicationSignIns_2026-12-13_2026-12-20.csv": "Datum,Dienstprinzipal\n", "MSISignIns.csv": "", "~$InteractiveSignIns.csv": "lock"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	l, err := Read(t.Context(), dir)
	if err != nil || describe(l) != describe(read(t, graphOne)) || len(l.Notes) != 3 {
		t.Errorf("got %+v, %v", l, err)
	}
}

func TestUsersSignInsCountWhateverTheFileIsCalled(t *testing.T) {
	dir := t.TempDir()
	for name, user := range map[string]string{"InteractiveSignIns.json": "a", "ApplicationSignIns-payroll.json": "b", "MSISignIns.json": "c"} {
		record := `[{"userPrincipalName":"` + user + `","status":{"errorCode":0}}]`
		if err := os.WriteFile(filepath.Join(dir, name), []byte(record), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if l, err := Read(t.Context(), dir); err != nil || len(l.Users) != 3 || l.Notes != nil {
		t.Errorf("got %+v, %v", l, err)
	}

	if err := os.WriteFile(filepath.Join(dir, "ApplicationSignIns-payroll.csv"), []byte("Datum,Benutzer-ID\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(t.Context(), dir); !errors.Is(err, errNoUserColumn) {
		t.Errorf("a translated file of users: got %v", err)
	}
}

func TestHowASignInEnded(t *testing.T) {
	const failed, prompted = `"appliedConditionalAccessPolicies":[{"id":"@p","result":"failure"}],`, `"status":{"errorCode":50076}`
	for members, want := range map[string]Ending{
		`"status":{"errorCode":53002}`:                                                     Blocked,
		`"status":{"errorCode":530021}`:                                                    Blocked,
		failed + `"status":{"errorCode":530099}`:                                           Blocked,
		`"conditionalAccessStatus":"failure","status":{"errorCode":53010}`:                 Blocked,
		failed + prompted:                                                                  Interrupted,
		failed + prompted + `,"authenticationProtocol":"ropc"`:                             Blocked,
		`"appliedConditionalAccessPolicies":` + policies + `,"status":{"errorCode":50140}`: Interrupted,
	} {
		if got := read(t, `{"userId":"@u",`+members+`}`).Cases[0].Ending; got != want {
			t.Errorf("%s: got %d, want %d", members, got, want)
		}
	}
}

func TestNamesAndOwnersOfApplications(t *testing.T) {
	want := Target{Client: Application{guidOf(4), "Mail", guidOf(1)}, Resource: Application{guidOf(5), "Sway", guidOf(2)}}
	for _, content := range []string{
		`{"userId":"@u","appId":"@a","appDisplayName":"Mail","appOwnerTenantId":"@u","resourceId":"@r","resourceDisplayName":"Sway","resourceOwnerTenantId":"@d"}`,
		"User ID,Application,Application ID ,App owner tenant ID,Resource,Resource ID ,Resource owner tenant ID\n@u,Mail,@a,@u,Sway,@r,@d",
		"UserId,AppDisplayName,AppId,AppOwnerTenantId,Resource,ResourceDisplayName,ResourceIdentity,ResourceOwnerTenantId\n@u,Mail,@a,@u,Microsoft.aadiam,Sway,@r,@d",
	} {
		if got := read(t, content).Targets[0]; got != want {
			t.Errorf("%s: got %v", content, got)
		}
	}
}

func TestVisitsToOtherTenants(t *testing.T) {
	tenants := strings.NewReplacer("US", guidOf(7), "THEM", guidOf(8), "THIRD", guidOf(9), "WORKSPACE", guidOf(10))
	for _, c := range []struct {
		configured string
		// Each row is home, resource, kind of access, AADTenantId and TenantId.
		rows []string
		want []Flag
	}{
		{"", []string{"US,US,,,", "US,THEM,,,", "THEM,US,,,"}, []Flag{False, True, False}},
		{"", []string{"US,THEM,,,", "THIRD,US,,,"}, []Flag{True, False}},
		{"", []string{"US,THEM,,,"}, []Flag{NotKnown}},
		{"US", []string{"US,THEM,,,"}, []Flag{True}},
		{"US", []string{"THEM,US,,,"}, []Flag{False}},
		{"", []string{"US,THEM,,US,WORKSPACE"}, []Flag{True}},
		{"", []string{"US,THEM,,,US"}, []Flag{True}},
		{"", []string{",US,,,WORKSPACE"}, []Flag{False}},
		{"US", []string{",US,,,", ",THEM,,,"}, []Flag{False, True}},
		{"THIRD", []string{"US,US,,,"}, []Flag{False}},
		{"", []string{"US,,none,,", "US,,b2bCollaboration,,", "THEM,,b2bCollaboration,,"}, []Flag{False, True, False}},
		{"", []string{"US,THEM,none,US,"}, []Flag{True}},
		{"US", []string{",,,,"}, []Flag{False}},
	} {
		const header = "UserId,AppId,HomeTenantId,ResourceTenantId,CrossTenantAccessType,AADTenantId,TenantId"
		l := read(t, header+"\n@u,@a,"+tenants.Replace(strings.Join(c.rows, "\n@u,@a,")))
		if got := l.Visits(tenants.Replace(c.configured)); !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestTimesWithAZone(t *testing.T) {
	for text, want := range map[string]string{
		"1/13/2007 10:41:00 AM +01:00":    "2007-01-13T09:41:00Z",
		"1/13/2007 10:41:00 PM -05:30":    "2007-01-14T04:11:00Z",
		"13.01.2007 10:41:00 +0100":       "2007-01-13T09:41:00Z",
		"2007-01-13 10:41:00.123 +01:00":  "2007-01-13T09:41:00Z",
		"13/01/2007, 10:41:00 p.m. GMT+1": "2007-01-13T21:41:00Z",
		"13.1.2007 10.41.00,654":          "2007-01-13T10:41:00Z",
		"Jan 13, 2007 10:41:00 PM":        "2007-01-13T22:41:00Z",
		"1/13/2007 10:41 AM UTC":          "2007-01-13T10:41:00Z",
	} {
		if got := read(t, analyticsHeader+analyticsRow(text, "1")).First.Format(time.RFC3339); got != want {
			t.Errorf("%s: got %s", text, got)
		}
	}
}

func TestALocalTimeIsNeverTakenToFollowAnEdit(t *testing.T) {
	noon := time.Date(2026, 12, 14, 12, 0, 0, 0, time.UTC)
	for column, earliest := range map[string]time.Time{
		"TimeGenerated [UTC]":                        noon,
		"TimeGenerated [Local Time]":                 noon.Add(-14 * time.Hour),
		"CreatedDateTime [Pacific Time (US Canada)]": noon.Add(-14 * time.Hour),
	} {
		l := read(t, strings.Replace(analyticsHeader, "TimeGenerated [UTC]", column, 1)+analyticsRow("12/14/2026, 12:00:00.000 PM", "1"))
		if !l.First.Equal(noon) || l.Latest()[0] != earliest.Unix() {
			t.Errorf("%s: got %s, and at the earliest %s", column, l.First, time.Unix(l.Latest()[0], 0))
		}
	}
}

func TestTheOrderOfDayAndMonth(t *testing.T) {
	for dates, want := range map[[2]string]string{
		{"11/12/2026 1:00 PM", "13/12/2026 1:00 PM"}:   "Dec 11 13:00 Dec 13, 2 after",
		{"12/11/2026 12:00 AM", "12/13/2026 12:00 AM"}: "Dec 11 00:00 Dec 13, 2 after",
		{"10.12.2026 13:00", "11.12.2026 13:00"}:       "Dec 10 13:00 Dec 11, 2 after",
		{"10/12/2026 13:00", "11/12/2026 13:00"}:       `Dec 10 13:00 Dec 11, 0 afterThe date "10/12/2026 13:00" is ambiguous`,
	} {
		l := read(t, analyticsHeader+analyticsRow(dates[0], "1")+analyticsRow(dates[1], "2"))
		_, after := l.Counts(time.Date(2026, 12, 1, 0, 0, 0, 0, time.UTC))
		got := fmt.Sprintf("%s %s, %d after%s", l.First.Format("Jan 2 15:04"), l.Last.Format("Jan 2"), after[0], strings.Join(l.Notes, ""))
		if got, _, _ = strings.Cut(got, ": "); got != want {
			t.Errorf("%v: got %s", dates, got)
		}
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	row := analyticsRow("2026-12-14T08:35:37Z", "1")
	for content, want := range map[string]string{
		"":                                                  "it is empty",
		"deviceId,displayName\nx,y":                         `a "User ID" column`,
		`{"value":[{"deviceId":"@d"}]}`:                     "record 1 is no sign-in",
		`{"error":{"code":"Forbidden"}}`:                    "an error from the service",
		"[" + graphOne + ",]":                               "not valid JSON at byte",
		analyticsHeader + row[:50] + "\n" + row:             "row 2 ends before column",
		analyticsHeader + analyticsRow("Monday", "1"):       `data row 1 has the time "Monday"`,
		analyticsHeader + strings.Replace(row, "}]", "", 1): "JSON that is damaged",
		strings.Repeat(graphOne, 1000) + "{}" + strings.Repeat(graphOne, 1000): "record 1001 is no sign-in",
	} {
		if _, err := Read(t.Context(), folder(t, ids.Replace(content))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := Read(t.Context(), t.TempDir()); err == nil || !strings.Contains(err.Error(), "holds no files") {
		t.Errorf("an empty folder: %v", err)
	}
}

func TestRecordsOfOneSignInPoolWhatTheyKnow(t *testing.T) {
	const (
		start   = `{"id":"1","userId":"@u","appId":"@a","resourceId":"@r","status":{"errorCode":0},`
		graph   = start + `"clientAppUsed":"Browser","appliedConditionalAccessPolicies":` + policies + `}`
		csv     = "Request ID,User ID,Application ID,Resource ID,Status,Authentication Protocol,Resource tenant ID,Resource owner tenant ID,Device ID,IP address\n1,@u,@a,@r,Success,ropc,@p,@d,@d,192.0.2.1"
		details = start + `"appliedConditionalAccessPolicies":[{"id":"@p","result":"reportOnlyFailure","conditionsSatisfied":"users"}]}`
	)
	for _, files := range [][]string{{graph, csv, details}, {csv, details, graph}, {details, graph, csv}} {
		l := read(t, files...)
		c := l.Cases[l.events[0].index]
		got := fmt.Sprint(len(l.events), l.Clients[c.Client], l.Targets[c.Target].Resource.OwnerID, l.Devices[c.Device].ID, l.Places[c.Place], l.Verdicts[c.Verdicts].On(guidOf(3)).Met)
		want := fmt.Sprint(1, Client{App: "browser", PasswordGrant: True, ResourceTenantID: guidOf(3)}, guidOf(2), guidOf(2), Place{Address: "192.0.2.1"}, OnUsers)
		if got != want {
			t.Errorf("%.20q:\n got %s\nwant %s", files, got, want)
		}
	}
}

func TestTheOldestOfSomeUnfinishedPagesIsNamed(t *testing.T) {
	page := func(day string) string {
		return `{"value":[` + strings.NewReplacer("12-14", day, `"1"`, `"`+day+`"`).Replace(graphOne) + `],"@odata.nextLink":"x"}`
	}
	if got := read(t, page("12-14"), page("12-12"), page("12-13")).Partial; !strings.Contains(got, "log1") {
		t.Errorf("got %q", got)
	}
}

func TestHowLateASignInMayHaveBeen(t *testing.T) {
	noon := time.Date(2026, 12, 14, 12, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		column, date string
		want         int64 // 0 if the time is sure
	}{
		{"TimeGenerated [UTC]", "12/14/2026 12:00:00", 0},
		{"TimeGenerated [UTC]", "12/12/2026 12:00:00", 0},
		{"TimeGenerated [UTC]", "12/4/2026 12:00:00", noon.AddDate(0, 0, -10).Unix()},
		{"TimeGenerated [Local Time]", "12/14/2026 12:00:00", noon.Add(12 * time.Hour).Unix()},
		{"TimeGenerated [Local Time]", "4/12/2026 12:00:00", noon.AddDate(0, 0, -10).Add(12 * time.Hour).Unix()},
		{"TimeGenerated [UTC]", "12/14/2026 12:00", noon.Unix() + 59},
		{"TimeGenerated [UTC]", "2026-12-14", noon.Add(12*time.Hour).Unix() - 1},
		{"TimeGenerated [UTC]", "", math.MaxInt64},
	} {
		var got int64
		if late, differs := read(t, strings.Replace(analyticsHeader, "TimeGenerated [UTC]", c.column, 1)+analyticsRow(c.date, "1")).AtTheLatest(); differs {
			got = late.Latest()[0]
		}
		if got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestAGroupOfSignInsEndsWithItsUTCDay(t *testing.T) {
	for _, c := range []struct{ column, time, count, want string }{
		{"UTC", "2026-12-14T15:00:20Z", "1", "2026-12-14T15:00:20Z"},
		{"UTC", "2026-12-14", "5", "2026-12-14T23:59:59Z"},
		{"UTC", "2026-12-14T15:00:20Z", "5", "2026-12-14T23:59:59Z"},
		{"UTC", "2026-12-14T17:00:00-08:00", "5", "2026-12-15T23:59:59Z"},
		{"Local Time", "12/14/2026 11:00:00", "5", "2026-12-14T23:59:59Z"},
		{"Local Time", "12/14/2026 13:00:00", "5", "2026-12-15T23:59:59Z"},
	} {
		l := read(t, "UserId,AppId,ResultType,TimeGenerated ["+c.column+"],SignIns\n@u,@a,0,"+c.time+","+c.count+"\n")
		if got := time.Unix(l.events[0].time.last, 0).UTC().Format(time.RFC3339); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestTheExactTimeOfARepeatedRecordWins(t *testing.T) {
	exact := strings.NewReplacer("12-14", "12-04", policies, "[]").Replace(graphOne)
	want := time.Date(2026, 12, 4, 8, 35, 37, 0, time.UTC).Unix()
	for _, date := range []string{"12/4/2026 8:35:37", "2026-12-04", ""} {
		unsure := analyticsHeader + analyticsRow(date, "1")
		for _, files := range [][]string{{exact, unsure}, {unsure, exact}} {
			if l := read(t, files...); len(l.events) != 1 || l.events[0].time != (period{want, want}) {
				t.Errorf("%q: got %v", date, l.events)
			}
		}
	}
}
