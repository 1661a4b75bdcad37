package inventory

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-entra/internal/exportfile"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"terraform-provider-entra/internal/devicefilter"
)

const (
	id1 = "aaaaaaaa-0000-4000-8000-000000000001"
	id2 = "bbbbbbbb-0000-4000-8000-000000000002"

	device1 = `{"id":"x","deviceId":"` + id1 + `","displayName":"Büro, 1","isCompliant":true,"trustType":"AzureAd","deviceOwnership":"company","systemLabels":["CloudPC","MultiUser"]}`
	device2 = `{"deviceId":"` + id2 + `","displayName":"Phone","isCompliant":null,"trustType":"Workplace","deviceOwnership":"unknown","systemLabels":[]}`
	csvText = "deviceId,displayName,isCompliant,trustType,deviceOwnership,systemLabels\n" +
		id1 + ",\"Büro, 1\",True,AzureAd,Company,CloudPC MultiUser\n" + id2 + ",Phone,,Workplace,,\n"

	clean = `a device with deviceId "` + id1 + `", displayName "Büro, 1", deviceOwnership "Company", isCompliant "True", systemLabels "CloudPC, MultiUser" and trustType "AzureAD"
a device with deviceId "` + id2 + `", displayName "Phone" and trustType "Workplace"
`
)

func write(t *testing.T, content string) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "export")
	if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

func mustRead(t *testing.T, content string) *Fleet {
	t.Helper()
	fleet, err := ReadFile(t.Context(), write(t, content))
	if err != nil {
		t.Fatal(err)
	}
	return fleet
}

func describe(f *Fleet) (text string) {
	for row := range f.All().Rows() {
		text += f.Device(row).String() + "\n"
	}
	return text
}

func encoded(e encoding.Encoding, text string) string {
	out, _ := e.NewEncoder().String(text)
	return out
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

func zipped(namesAndTexts ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for i := 0; i < len(namesAndTexts); i += 2 {
		entry, _ := w.Create(namesAndTexts[i])
		_, _ = entry.Write([]byte(namesAndTexts[i+1]))
	}
	_ = w.Close()
	return b.String()
}

func TestEveryShapeGivesTheCleanResult(t *testing.T) {
	page := `{"value":[` + device1 + "," + device2 + `]}`
	first, last := `{"@odata.nextLink":"x","value":[`+device1+`]}`, `{"value":[`+device2+`],"@odata.nextLink":null}`
	delimited := func(d string) string {
		return strings.ReplaceAll(strings.ReplaceAll(csvText, ",", d), "Büro"+d, "Büro,")
	}
	for name, content := range map[string]string{
		"page":              page,
		"array":             "[" + device1 + "," + device2 + "]",
		"pages":             first + "\n" + last,
		"pages with BOMs":   "\uFEFF" + first + "\uFEFF" + last,
		"array of pages":    "[" + first + "," + last + "]",
		"JSON Lines":        device1 + "\r\n\r\n" + device2 + "\r\n",
		"escapes":           strings.Replace(page, "ü", `\u00fc`, 1),
		"upper-case ids":    strings.Replace(page, id1, strings.ToUpper(id1), 1),
		"PowerShell JSON":   strings.NewReplacer(`"d`, `"D`, `"is`, `"Is`, `["CloudPC","MultiUser"]`, `{"value":["CloudPC","MultiUser"],"Count":2}`).Replace(page),
		"UTF-16LE JSON":     encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), page),
		"UTF-16BE, no BOM":  encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), csvText),
		"UTF-16LE, no BOM":  encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), csvText),
		"Windows-1252":      encoded(charmap.Windows1252, csvText),
		"gzip":              gzipped(page),
		"zip":               zipped("out/", "", "out/devices.csv", csvText, "__MACOSX/._devices.csv", "x"),
		"CSV":               csvText,
		"BOM and CRLF":      "\uFEFF" + strings.ReplaceAll(csvText, "\n", "\r\n"),
		"CR":                strings.ReplaceAll(csvText, "\n", "\r"),
		"semicolons":        "sep=;\n" + delimited(";"),
		"tabs":              delimited("\t"),
		"type line":         "#TYPE Microsoft.Graph.PowerShell.Models.MicrosoftGraphDevice\n" + csvText,
		"title, empty rows": "All \"devices\", December\n,,\n\n" + strings.Replace(csvText, "\n", "\n,,,,,\n\n", 2),
		"portal words": strings.NewReplacer("trustType", "joinType (trustType)", "displayName", " DISPLAYNAME ", "True", "YES",
			"AzureAd", "Microsoft Entra joined", "Workplace", "Azure AD registered", "Company", "Corporate").Replace(csvText),
		"Intune": "Device ID,Device name,Compliance,JoinType,Ownership,systemLabels,Azure AD Device ID\n" +
			id2 + ",\"Büro, 1\",Compliant,Azure AD joined,Corporate,CloudPC;MultiUser," + id1 + "\n" + id1 + ",Phone,Not evaluated,Azure AD registered,Unknown,," + id2,
	} {
		t.Run(name, func(t *testing.T) {
			if got := describe(mustRead(t, content)); got != clean {
				t.Errorf("got\n%s", got)
			}
		})
	}
}

func TestRefusedFiles(t *testing.T) {
	for want, content := range map[string]string{
		"it is empty":                                        " \n",
		"still has @odata.nextLink":                          `{"value":[` + device1 + `],"@odata.nextLink":"x"}`,
		"stops in the middle, after record 1":                `{"value":[` + device1 + "," + device2[:30],
		"not valid JSON at byte":                             "[" + device1 + ",,]",
		"an error from Graph":                                `{"value":[` + device1 + `]} {"error":{"code":"TooManyRequests"}}`,
		"neither a page":                                     `{"devices":[` + device1 + `]}`,
		"where a device belongs":                             `{"value":["System.Collections.Hashtable"]}`,
		"nested more deeply":                                 strings.Repeat("[", 100_000),
		"none of its 1 records":                              `[{"id":"` + id1 + `","displayName":"a"}]`,
		"neither JSON nor a CSV":                             "name,os\na,b\n",
		"Intune's own":                                       "Device ID,Device name,Compliance\n" + id1 + ",a,Compliant\n",
		"both give operatingSystem":                          "deviceId,OS,operatingSystem\n",
		`row 4 ends before column 3 ("model")`:               "title\ndeviceId,displayName,model\n" + id1 + ",a,b\n" + id2 + ",a",
		"row 2 has a value in column 3":                      "deviceId,displayName\n" + id1 + ",a,b\n",
		"row 2, column 2":                                    "deviceId,displayName\n" + id1 + ",\"a\n" + id2 + ",b\n",
		"neither all UTF-8 nor all Windows-1252 (see row 3)": "deviceId,model\n" + id1 + ",ü\n" + id2 + ",\xfc\n",
		"nor all Windows-1252 (see row 2)":                   encoded(charmap.Windows1251, "deviceId,model\n"+id1+",Планшет"),
		"archive is cut short":                               gzipped(csvText)[:60],
		"holds 2 files (a.csv, b.csv)":                       zipped("a.csv", csvText, "b.csv", csvText),
		"Excel workbook":                                     zipped("[Content_Types].xml", "", "xl/workbook.xml", ""),
		"record longer than 4 MiB":                           gzipped("[" + strings.Repeat(" ", 6<<20) + "]"),
	} {
		if _, err := ReadFile(t.Context(), write(t, content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	many := strings.Repeat(device1, 5000)
	for _, c := range []struct {
		fileBytes     int64
		records       int
		content, want string
	}{
		{1000, 9999, many, "larger than"},
		{100_000, 9999, gzipped(many), "larger than"},
		{100_000, 9999, zipped("a", many), "larger than"},
		{1 << 30, 4999, many, "more than 4999 records"},
	} {
		if _, err := readFile(t.Context(), write(t, c.content), exportfile.Limits{FileBytes: c.fileBytes, RecordBytes: 1 << 20}, c.records); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := ReadFile(ctx, write(t, many)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after an interrupt", err)
	}
}

func TestWhatAnExportLacksFailsOnlyTheRulesThatNeedIt(t *testing.T) {
	const tagRule = `device.extensionAttribute1 -eq "SAW"`
	record := func(rest string) string { return `{"DeviceId":"` + id1 + `","DisplayName":"a",` + rest + "}" }
	const deciders = `"IsCompliant":false,"TrustType":"AzureAd","MdmAppId":"0000000a-0000-0000-c000-000000000000",`
	for _, c := range []struct{ content, rule, want string }{
		{csvText, `device.manufacturer -ne "a"`, "export does not have it. Intune's CSV has it"},
		{csvText, tagRule, "needs extensionAttribute1"},
		{"deviceId,displayName,physicalIds\n" + id1 + ",a,System.String[]", `device.physicalIds -contains "a"`, `row 2, column physicalIds, holds "System.String[]"`},
		{"deviceId,displayName,Compliance\n" + id1 + ",a,In grace period", `device.isCompliant -eq True`, `row 2, column Compliance, holds "In grace period"`},
		{"deviceId,displayName,joinType\n" + id1 + ",a,Verbunden", `device.trustType -eq "AzureAD"`, `holds "Verbunden"`},
		{record(`"extensionAttributes":{},"trustType":null`), tagRule, "depends on isCompliant and mdmAppId"},
		{record(deciders + `"extensionAttributes":{}`), tagRule, "depends on isManaged"},
		{record(`"AdditionalProperties":{"extensionAttributes":"System.Collections.Generic.Dictionary"}`), tagRule, "-Depth is too small"},
		{record(`"model":"a","Model":"b"`), `device.model -eq "a"`, "another value before"},
		{`{"value":[` + record(`"model":"a"`) + `]}{"value":[` + device2 + `]}`, `device.model -eq "a"`, "same $select"},
		{record(deciders + `"IsManaged":true,"AdditionalProperties":{"extensionAttributes":{"extensionAttribute2":"x"}}`), tagRule, "<nil>"},
		{`{"value":[]}`, tagRule, "<nil>"},
	} {
		fleet := mustRead(t, c.content)
		if got := fmt.Sprint(fleet.Supports(devicefilter.Parse(c.rule))); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %q", c.rule, got, c.want)
		}
		if err := fleet.Supports(devicefilter.Parse(`device.displayName -eq "a"`)); err != nil {
			t.Errorf("an unrelated rule failed: %v", err)
		}
	}
}

func TestSkippedRowsAreCounted(t *testing.T) {
	fleet := mustRead(t, "deviceId,model\n"+id1+",a\n00000000-0000-0000-0000-000000000000,b\n,c\n"+strings.ToUpper(id1)+",a\n"+id2+",d\n"+id2+",e\n")
	want := "Records with no usable deviceId, left out: 2 (the first is row 3). Duplicate records, counted once: 2 (the first is row 5). " +
		"Duplicates that differ from the earlier record, which was kept: 1 (the first is row 7)."
	if got := strings.Join(fleet.Notes, " "); got != want || fleet.Len() != 2 || fleet.Conflicting(0) || !fleet.Conflicting(1) {
		t.Errorf("%d devices; %s", fleet.Len(), got)
	}
}

func TestPartialExportsSaySo(t *testing.T) {
	for want, content := range map[string]string{
		"announces 3 devices":   `{"@odata.count":3,"value":[` + device1 + `]}`,
		"enrolled devices only": "Azure AD Device ID\n" + id1,
	} {
		if got := mustRead(t, content).Partial; !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestFlattenedPhysicalIDsKeepTheirSpaces(t *testing.T) {
	got := mustRead(t, "deviceId,physicalIds\n"+id1+`,"[OrderID]:Sales, EU; [ZTDId]:1 [GID]:g:2"`).Device(0).Values(devicefilter.PhysicalIDs)
	if want := `["[OrderID]:Sales, EU" "[ZTDId]:1" "[GID]:g:2"]`; fmt.Sprintf("%q", got) != want {
		t.Errorf("got %q", got)
	}
}

func TestEveryToolsNames(t *testing.T) {
	const want = `a device with deviceId "` + id1 + `", displayName "PC", isCompliant "True", operatingSystem "Windows", operatingSystemVersion "10.0" and trustType "ServerAD"` + "\n"
	row := "\n" + id2 + "," + id1 + ",PC,True,Windows,10.0,ServerAd"
	for name, c := range map[string]struct {
		content string
		intune  bool
	}{
		"the portal":               {content: "id,deviceId,displayName,isCompliant,operatingSystem,operatingSystemVersion,trustType(joinType)" + row},
		"Get-AzureADDevice as CSV": {content: "ObjectId,DeviceId,DisplayName,IsCompliant,DeviceOSType,DeviceOSVersion,DeviceTrustType" + row},
		"Get-EntraDevice as CSV":   {content: "ObjectId,DeviceId,DisplayName,IsCompliant,DeviceOSType,DeviceOSVersion,DeviceTrustType,OperatingSystem,Id" + row + ",Windows," + id2},
		"Get-AzureADDevice as JSON": {content: `{"ObjectId":"` + id2 + `","DeviceId":"` + id1 + `","DisplayName":"PC","IsCompliant":true,"DeviceOSType":"Windows",
"DeviceOSVersion":"10.0","DeviceTrustType":"ServerAd","DevicePhysicalIds":[]}`},
		"managedDevices as CSV": {"Id,AzureADDeviceId,DeviceName,ComplianceState,OperatingSystem,OSVersion,JoinType" + row, true},
		"managedDevices": {`{"value":[{"id":"` + id2 + `","azureADDeviceId":"` + id1 + `","deviceId":"` + id2 + `","deviceName":"PC","complianceState":"compliant",
"operatingSystem":"Windows","osVersion":"10.0","joinType":"hybridAzureADJoined","managedDeviceOwnerType":"unknown"}]}`, true},
	} {
		fleet := mustRead(t, c.content)
		_, knowsObject := fleet.FindObject(id2)
		if got := describe(fleet); got != want || (fleet.Partial != "") != c.intune || knowsObject == c.intune {
			t.Errorf("%s: got %s, partial %q, object id %t", name, got, fleet.Partial, knowsObject)
		}
	}
}
